"""Pydantic's validation errors, reworded for someone who is editing a YAML file."""

import re
import typing
from typing import Any

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from vrlab.core.errors import suggest
from vrlab.core.yaml_quantities import split_quantity

_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "string": "text",
    "path": "a file name",
    "list": "a list, such as [a, b]",
    "tuple": "a list, such as [a, b]",
    "dict": 'entries of the form "key: value"',
    "model": 'entries of the form "key: value"',
    "dataclass": 'entries of the form "key: value"',
}
_BOUNDS = {
    "greater_than": "more than {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "less than {lt:g}",
    "less_than_equal": "at most {le:g}",
}


def describe(error: ErrorDetails, model: type[BaseModel], name: str) -> str:
    """One or two sentences on what is wrong with the value of the key `name`, and the cure."""
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    prefix = f"{name}: " if name else ""
    if kind == "extra_forbidden":
        key, allowed = str(error["loc"][-1]), keys_at(model, error["loc"][:-1])
        if ":" in key and key.partition(":")[0] in allowed:
            return f'"{key}" needs a space after its colon.'
        return f'unknown key "{key}". {suggest(key, allowed)}'
    if kind == "missing":
        if isinstance(error["loc"][-1], int):
            return f"{prefix}the list is too short. Add the missing value."
        return f'{prefix}"{error["loc"][-1]}" is missing. Add it.'
    if kind in ("value_error", "assertion_error"):
        return f"{prefix}{context['error']}"
    if value is None:
        return f"{prefix}has no value. Give one, or remove the key."
    if kind in ("literal_error", "enum"):
        allowed = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"{prefix}{_shown(value)} is not known. {suggest(str(value)[:100], allowed)}"
    if kind in _BOUNDS:
        return f"{prefix}{value} is out of range. It must be {_BOUNDS[kind].format(**context)}."
    if kind == "too_short":
        return f"{prefix}needs at least {context['min_length']} of them. Add more."
    if kind == "too_long" and context["max_length"] == 2 and isinstance(error["loc"][-1], int):
        return (
            f"{prefix}item {error['loc'][-1] + 1} has {len(value)} numbers, but must be a pair. "
            "Write decimals with a point, as in [0.5, 2]."
        )
    if kind == "too_long":
        return f"{prefix}takes at most {context['max_length']} values. Remove some."
    expected = _EXPECTED.get(kind.partition("_")[0])
    if expected is None or kind.startswith("string_too") or kind.endswith("mismatch"):
        return f"{prefix}{error['msg']}, not {_shown(value)}."
    return f"{prefix}expected {expected}, not {_shown(value)}.{_guess(kind, value)}"


def keys_at(model: type[BaseModel], location: tuple[str | int, ...]) -> list[str]:
    """The keys allowed in the mapping that a validation error's location leads to."""
    models = [model]
    for part in location:
        fields = [
            field
            for each in models
            for name, field in each.model_fields.items()
            if (field.alias or name) == part
        ]
        # Any other part is a list index, a name of the user's own or the label of a union.
        inner = [found for field in fields for found in _models_in(field.annotation)]
        models = inner or models
    return [field.alias or name for each in models for name, field in each.model_fields.items()]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        return [annotation] if issubclass(annotation, BaseModel) else []
    return [model for part in typing.get_args(annotation) for model in _models_in(part)]


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, dict):
        return '"key: value" entries'
    if isinstance(value, str):
        return f'"{value[:60]}"'
    return str(value).lower()


def _guess(kind: str, value: object) -> str:
    if kind.startswith(("list", "tuple")):
        if isinstance(value, dict):
            return ' Start each item with "- ".'
        return f" Did you mean [{str(value)[:60]}]?"
    if kind.startswith("string") and not isinstance(value, list | dict):
        return " Put it in quotes."
    if not isinstance(value, str):
        return ""
    if kind.startswith("bool"):
        return " " + suggest(value[:100], ["true", "false"])
    if kind.startswith(("int", "float")) and (parts := split_quantity(value)):
        number, unit = parts
        if unit:
            return " Write the number alone, in metres, seconds or degrees."
        return f" Did you mean {number.replace(',', '.')}?" if "," in number else ""
    if re.match(r"\w+:\S", value):
        return " A colon needs a space after it."
    return ""
