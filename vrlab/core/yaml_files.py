"""Users' YAML files, checked against a pydantic model, with the line in every error."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.representer import SafeRepresenter

from vrlab.core.errors import InputError
from vrlab.core.text import decode_text, read_bytes
from vrlab.core.yaml_messages import describe
from vrlab.core.yaml_tree import Node, parse_tree

MAX_BYTES = 200_000
_ERRORS_SHOWN = 5
# What Cyrillic, East Asian or damaged UTF-8 text looks like when read as Windows-1252.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][\xa0-\xbf]|[\ufffdƒ‚ˆ‰†‡]")

Location = Sequence[str | int]
Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class YamlDocument:
    """A file whose top level is a mapping."""

    file: Path
    source: bytes
    encoding: str
    root: Node

    @property
    def data(self) -> dict[str, Any]:
        return dict(self.root.value)

    def error(self, location: Location, message: str) -> InputError:
        """An error at the line of a value, or of the nearest enclosing one that is written."""
        return InputError(message, file=self.file, line=self._find(location)[0])

    def validate(self, model: type[Model]) -> Model:
        return self.validate_part(model, self.data, at=())

    def validate_part(
        self,
        model: type[Model],
        data: Any,
        *,
        at: Location,
        note: Callable[[Location], str] = lambda _: "",
    ) -> Model:
        """Check `data` that stands for the value `at` a place. `note` ends each message."""
        try:
            return model.model_validate(data)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        if not at:
            self._refuse_another_kind(errors)
        # A misspelt key also shows as a missing one, which would only mislead.
        misspelt = {error["loc"][:-1] for error in errors if error["type"] == "extra_forbidden"}
        messages: dict[tuple[int, str], str] = {}
        for error in errors:
            if error["type"] != "missing" or error["loc"][:-1] not in misspelt:
                location = (*at, *error["loc"])
                line, name = self._find(location)
                if (line, name) not in messages and len(messages) < _ERRORS_SHOWN:
                    origin = "" if error["type"] == "extra_forbidden" else note(location)
                    messages[line, name] = describe(error, model, name) + origin
        ((line, _), first), *rest = sorted(messages.items())
        more = "".join(f"\n{self.file}, line {at}: {message}" for (at, _), message in rest)
        raise InputError(first + more, file=self.file, line=line)

    def _refuse_another_kind(self, errors: Sequence[ErrorDetails]) -> None:
        unknown = [
            str(error["loc"][0])
            for error in errors
            if error["type"] == "extra_forbidden" and len(error["loc"]) == 1
        ]
        if len(unknown) >= 4 and len(unknown) > 0.6 * len(self.root.children):
            raise InputError(
                f"seems to be another kind of file: most of its keys ({', '.join(unknown[:3])} "
                "...) do not belong here. Check that the protocol, lab file and so on are each "
                "named in their own place.",
                file=self.file,
            )

    def _find(self, location: Location) -> tuple[int, str]:
        node, name = self.root, ""
        for part in location:
            if part in node.children:
                node = node.children[part]
                name = part if isinstance(part, str) else name
        return node.line, name


def read_yaml(path: Path, *, version: int | None = None) -> YamlDocument:
    """Parse a file. With `version`, refuse one whose own `version` is higher."""
    source = read_bytes(path, max_bytes=MAX_BYTES)
    text, encoding = decode_text(source, file=path)
    root = parse_tree(text, file=path)
    if root.value is None:
        raise InputError("is empty. Check that it was saved.", file=path)
    if not isinstance(root.value, dict):
        raise InputError(
            'expected lines of the form "key: value". Check that this is the right file, saved '
            "as plain text.",
            file=path,
            line=root.line,
        )
    if encoding == "cp1252":
        _refuse_other_code_pages(root, path)
    document = YamlDocument(path, source, encoding, root)
    written = str(root.value.get("version"))
    if (
        version is not None
        and re.fullmatch(r"[0-9]+(\.[0-9]+)?", written)
        and float(written) > version
    ):
        raise document.error(
            ["version"],
            f"this file is of format version {written}, but this vrlab reads up to version "
            f"{version}. Upgrade vrlab to open it.",
        )
    return document


def _refuse_other_code_pages(node: Node, path: Path) -> None:
    texts = [text for text in (node.value, *node.children) if isinstance(text, str)]
    if any(_NOT_WESTERN.search(text) for text in texts):
        raise InputError(
            "holds letters in an encoding that the file does not name. Save it again as UTF-8.",
            file=path,
            line=node.line,
        )
    for child in node.children.values():
        _refuse_other_code_pages(child, path)


def load_yaml(path: Path, model: type[Model], *, version: int | None = None) -> Model:
    return read_yaml(path, version=version).validate(model)


class _Representer(SafeRepresenter):
    def represent_data(self, data: Any) -> Any:
        # Inside brackets, ruamel leaves some text unquoted that it cannot read back.
        if isinstance(data, str) and not data[:1].isalpha():
            return self.represent_scalar("tag:yaml.org,2002:str", data, style="'")
        return super().represent_data(data)

    def ignore_aliases(self, data: Any) -> bool:
        return True


def format_yaml(data: Any) -> str:
    """Plain values as YAML text, in their own order, with innermost lists on one line."""
    writer = YAML(typ="safe", pure=True)
    writer.Representer = _Representer
    writer.default_flow_style = None
    writer.representer.sort_base_mapping_type_on_output = False
    writer.width = 100
    stream = io.StringIO()
    writer.dump(data, stream)
    return stream.getvalue()
