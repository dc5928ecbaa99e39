"""The protocol format as a JSON Schema, for completion and checking in editors."""

import json
from typing import Any

from vrlab.protocol.design import ProtocolFile

SCHEMA_NAME = "protocol.schema.json"
SCHEMA_COMMENT = f"# yaml-language-server: $schema={SCHEMA_NAME}"

Schema = dict[str, Any]

_WITHOUT_EXPRESSIONS = ("Practice", "Rest", "Messages", "Voices", "AnalysisSettings")
_EXPRESSION = {"$ref": "#/definitions/Expression"}
_WITH_UNIT = {"$ref": "#/definitions/NumberWithUnit"}


def plain_schema() -> Schema:
    """What a protocol may hold once its expressions are worked out."""
    schema = ProtocolFile.model_json_schema(ref_template="#/definitions/{model}")
    # Pydantic writes out in place the sections whose validation is put off.
    top = schema["properties"]
    for holder, key in [*((top, key) for key in top), (top["perturbations"], "items")]:
        if "properties" in (section := holder[key]):
            schema["$defs"][section["title"]] = section
            holder[key] = {"$ref": f"#/definitions/{section['title']}"}
            section.pop("default", None)
    schema["$defs"] = dict(sorted(schema["$defs"].items()))
    return schema


def format_schema() -> str:
    """In draft 7, which every editor knows."""
    schema = plain_schema()
    definitions = {
        name: _object(section, expressions=name not in _WITHOUT_EXPRESSIONS)
        for name, section in schema.pop("$defs").items()
    }
    definitions["Expression"] = {
        "description": "$factor, $factor.value, or arithmetic on them.",
        "type": "string",
        "pattern": r"\$",
    }
    definitions["NumberWithUnit"] = {"type": "string", "pattern": r"^[-+]?[0-9.]+ *[^0-9 .,]+$"}
    whole = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "vrlab protocol",
        **_object(schema, expressions=False),
        "definitions": definitions,
    }
    return json.dumps(whole, indent=1) + "\n"


def _object(section: Schema, *, expressions: bool) -> Schema:
    kept = {key: value for key, value in section.items() if key != "title"}
    kept["description"] = " ".join(section["description"].split())
    kept["properties"] = {
        name: _value(value, expressions) for name, value in section["properties"].items()
    }
    return kept


def _value(value: Schema, expressions: bool) -> Schema:
    notes = {
        key: value[key]
        for key in ("description", "default")
        if value.get(key) is not None and not isinstance(value[key], dict)
    }
    forms = [form for each in value.get("anyOf", [value]) for form in _forms(each, expressions)]
    if expressions:
        forms.append(_EXPRESSION)
    forms = [form for index, form in enumerate(forms) if form not in forms[:index]]
    alone = len(forms) == 1 and not (notes and "$ref" in forms[0])
    return notes | (forms[0] if alone else {"anyOf": forms})


def _forms(value: Schema, expressions: bool) -> list[Schema]:
    if "anyOf" in value:
        return [form for each in value["anyOf"] for form in _forms(each, expressions)]
    if value.get("type") == "null":
        return []
    form = {
        key: each
        for key, each in value.items()
        if key not in ("title", "description", "default", "unit", "prefixItems")
    }
    for key in ("items", "additionalProperties"):
        if isinstance(form.get(key), dict):
            form[key] = _value(form[key], expressions)
    if "prefixItems" in value:
        form["items"] = [_value(item, expressions) for item in value["prefixItems"]]
    if form == {"type": "string"}:
        form = {"type": ["string", "number"]}  # a walker's id, or a group's name, may be either
    return [form, _WITH_UNIT] if "unit" in value else [form]
