"""Parameter files: values for any number of models, by their names."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from vrlab.core.errors import InputError, suggest
from vrlab.core.yaml_files import Location, YamlDocument, format_yaml, read_yaml
from vrlab.models.model import Model
from vrlab.models.published import PUBLISHED

FORMAT_VERSION = 1


class ParameterFile(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    version: int = Field(default=1, ge=1, le=FORMAT_VERSION)
    models: dict[str, dict[str, Any] | None]


def apply_parameter_file(models: Sequence[Model], path: Path) -> list[Model]:
    """The models with the file's values. A variant also takes those of its plain name."""
    document = read_yaml(path, version=FORMAT_VERSION)
    entries = document.validate(ParameterFile).models
    chosen = list(models)
    used = False
    # Plain names first, so that a variant's own entry has the last word.
    for name in sorted(entries, key=lambda name: ":" in name):
        places = [place for place, model in enumerate(chosen) if model.answers_to(name)]
        for place in places:
            chosen[place] = with_written_values(
                chosen[place], entries[name] or {}, document, ("models", name)
            )
        used = used or bool(places)
        known = [*PUBLISHED, *(model.name for model in models)]
        if not places and name.casefold() not in PUBLISHED and ":" not in name:
            hint = suggest(name, known)
            if "Did you mean" in hint:  # otherwise it is taken for another of the lab's models
                raise document.error(("models", name), f'there is no model "{name}". {hint}')
    if not used:
        raise document.error(
            ("models",),
            f"has values for {', '.join(entries) or 'no model'}, but none for "
            f"{', '.join(model.name for model in models)}. Choose a model that it names, or "
            "leave the file out.",
        )
    return chosen


def with_written_values(
    model: Model, values: dict[str, Any], document: YamlDocument, at: Location
) -> Model:
    """The model with values that stand `at` a place in a file, where errors then point."""
    for name, value in values.items():
        try:
            model = model.with_settings({name: value})
        except InputError as error:
            raise document.error((*at, name), error.problem) from None
    return model


def format_parameter_file(models: Iterable[Model]) -> str:
    entries = {}
    for model in models:
        values = model.values
        entries[model.name] = {
            p.name: bool(values[p.name]) if p.role == "option" else float(values[p.name])
            for p in model.parameters
        }
    return format_yaml({"version": FORMAT_VERSION, "models": entries})


def write_parameter_file(models: Iterable[Model], path: Path) -> None:
    path.write_bytes(format_parameter_file(models).encode("utf-8"))
