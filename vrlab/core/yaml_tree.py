"""YAML text to plain values, with the line of each, under limits that stop hostile files."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from vrlab.core.errors import InputError

MAX_VALUES = 10_000  # with every alias written out
MAX_DEPTH = 20

_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,17})")
_DECIMAL = re.compile(r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_TYPESET_MINUS = str.maketrans("−–", "--")
_SPLIT_NUMBER = re.compile(r"(?<![\w.])(-?\d+),(\d+)(?![\w.])")


@dataclass
class Node:
    """A value and where it stands. `children` holds a mapping's or a list's own nodes."""

    value: Any
    line: int
    children: dict[str | int, "Node"] = field(default_factory=dict)
    size: int = 1
    depth: int = 1


def parse_tree(text: str, *, file: Path | str) -> Node:
    # Text pasted from a web page or a PDF is often indented with no-break spaces.
    text = text.replace("\u00a0", " ").replace("\ufeff", "").rstrip("\x1a")
    text = unicodedata.normalize("NFC", text)
    try:
        return _Builder(text, file).document()
    except MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except YAMLError as error:
        position = getattr(error, "position", 0)
        raise InputError(
            "holds a control character that YAML does not allow. Type this line again.",
            file=file,
            line=text.count("\n", 0, position) + 1,
        ) from None
    except (AssertionError, OverflowError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"is not valid YAML ({error}). Check its % lines and backslashes.", file=file
        ) from None


class _Builder:
    def __init__(self, text: str, file: Path | str) -> None:
        self._text = text
        self._file = file
        self._events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self._anchors: dict[str, Node] = {}
        self._values = 0

    def document(self) -> Node:
        root = None
        for event in self._events:
            if isinstance(event, events.DocumentStartEvent):
                node = self._node(next(self._events), 1)
                if root is not None and node.value is not None:
                    raise self._error('a second document starts here. Remove the "---".', event)
                root = root or node
        return root or Node(None, 1)

    def _error(self, message: str, event: Any) -> InputError:
        return InputError(message, file=self._file, line=event.start_mark.line + 1)

    def _count(self, values: int, depth: int, event: Any) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise self._error(
                f"the file holds more than {MAX_VALUES:,} values once its aliases (*name) are "
                "written out. Shorten it.",
                event,
            )
        if depth > MAX_DEPTH:
            raise self._error(f"is nested more than {MAX_DEPTH} deep. Flatten it.", event)

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(
                    f'"*{event.anchor}" refers to no finished "&{event.anchor}" above it. '
                    "Text that starts with * needs quotes.",
                    event,
                )
            target = self._anchors[event.anchor]
            self._count(target.size, depth + target.depth - 1, event)
            return Node(target.value, line, target.children, target.size, target.depth)
        self._count(1, depth, event)
        if event.tag is not None:
            raise self._error(
                "tags (!name) are not read. Remove it; text that starts with ! needs quotes.", event
            )
        if isinstance(event, events.ScalarEvent):
            node = Node(event.value if event.style else _plain_value(event.value), line)
        else:
            is_list = isinstance(event, events.SequenceStartEvent)
            children = self._items(event, depth) if is_list else self._entries(event, depth)
            values = {key: child.value for key, child in children.items()}
            node = Node(list(values.values()) if is_list else values, line, children)
            node.size += sum(child.size for child in children.values())
            node.depth += max((child.depth for child in children.values()), default=0)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _items(self, start: Any, depth: int) -> dict[str | int, Node]:
        items: dict[str | int, Node] = {}
        while not isinstance(event := next(self._events), events.SequenceEndEvent):
            items[len(items)] = self._node(event, depth + 1)
        if start.flow_style and not any(item.children for item in items.values()):
            written = self._text[start.start_mark.index : event.end_mark.index]
            written = re.sub(r"\"[^\"]*\"|'[^']*'|\s#.*", "", written)
            # [2,4,6] is a list of three, but [1,5, 3] and [1,5; 3] hold a decimal comma.
            split = _SPLIT_NUMBER.search(written)
            if split and re.search(r",\s|;", written):
                whole, decimals = split.groups()
                raise self._error(
                    f'"{split[0]}" could be one number or two. Did you mean {whole}.{decimals}? '
                    f'Decimals take a point; for two numbers write "{whole}, {decimals}".',
                    start,
                )
        return items

    def _entries(self, start: Any, depth: int) -> dict[str | int, Node]:
        entries: dict[str | int, Node] = {}
        merged: dict[str | int, Node] = {}
        while not isinstance(event := next(self._events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self._error('expected a name before ":". Check the brackets.', event)
            key, line = event.value, event.start_mark.line + 1
            node = self._node(next(self._events), depth + 1)
            if start.flow_style and node.value is None:
                self._refuse_decimal_comma(event)
            if key == "<<" and not event.style:
                for part in node.children.values() if isinstance(node.value, list) else [node]:
                    if not isinstance(part.value, dict):
                        raise self._error('"<<" takes an alias of a mapping, as *name.', event)
                    merged = part.children | merged
            elif key in entries:
                raise self._error(
                    f'"{key}" is given twice, here and on line {entries[key].line}. '
                    "Did you mean another key? If not, keep one of them.",
                    event,
                )
            else:
                entries[key] = Node(node.value, line, node.children, node.size, node.depth)
        return merged | entries

    def _refuse_decimal_comma(self, key: Any) -> None:
        """In braces, `radius: 1,5` parses as `radius: 1` and a key `5`."""
        at = key.start_mark.index
        whole = re.search(r"-?\d+(?=,$)", self._text[max(at - 30, 0) : at])
        decimals = re.match(r"\d+", key.value)
        if whole and decimals:
            raise self._error(
                f'"{whole[0]},{decimals[0]}" has a decimal comma. '
                f"Did you mean {whole[0]}.{decimals[0]}?",
                key,
            )


def _plain_value(text: str) -> Any:
    """YAML 1.2's core types, but with no octal, hexadecimal or infinite numbers."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    number = text.translate(_TYPESET_MINUS)
    if _INTEGER.fullmatch(number):
        return int(number)
    if _DECIMAL.fullmatch(number) and abs(float(number)) < 1e300:
        return float(number)
    return text


def _syntax_error(error: MarkedYAMLError, text: str, file: Path | str) -> InputError:
    lines = text.split("\n")
    mark = error.problem_mark or error.context_mark
    index = min(mark.line, len(lines) - 1) if mark else 0
    problem, context = error.problem or "", error.context or ""
    opened = error.context_mark.line if error.context_mark else index
    if "\t" in lines[index].partition("#")[0] or "'\\t'" in problem:
        message = "has a tab, which YAML does not allow here. Use spaces."
    elif lines[index].startswith("```"):
        message = "has a ``` line, as copied from a web page. Remove such lines."
    elif "escape" in problem or "escape" in context:
        message = "has a backslash in double quotes. Write paths with / or without quotes."
    elif "flow" in context or "quoted" in context:
        index = opened
        message = (
            f"the bracket or quote that opens here is not closed as expected ({problem}). "
            "Check its commas and its closing mark."
        )
    elif "simple key" in context:
        index = opened
        message = 'expected "key: value" here, with a space after the colon.'
    elif "mapping values are not allowed" in problem:
        message = (
            "has a colon where none is expected. Check the indentation, that the line above has "
            'a space after its colon, and put text that holds ": " in quotes.'
        )
    else:
        message = f"is not valid YAML ({problem}). Check that the indentation lines up."
    return InputError(message, file=file, line=index + 1)
