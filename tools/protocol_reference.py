"""Rewrite the protocol's JSON Schema, and the tables of keys in docs/protocols.md.

Run it after changing the protocol format: python tools/protocol_reference.py
"""

import json
import re
from pathlib import Path
from typing import Any

from vrlab.protocol.json_schema import SCHEMA_NAME, format_schema, plain_schema

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "protocols.md"
HEADING = "## All keys\n"

TITLES = {
    "ProtocolFile": "Top level",
    "Practice": "practice",
    "Rest": "rest",
    "Messages": "messages",
    "Voices": "voices",
    "Crowd": "crowd",
    "Start": "start",
    "Jitter": "jitter",
    "PoleBody": "pole",
    "Cast": "avatars",
    "Group": "A group",
    "Arc": "arc",
    "Ring": "ring",
    "Grid": "grid",
    "Behind": "behind",
    "Recorded": "recorded",
    "Responsive": "model",
    "Noise": "noise",
    "Perturbation": "A perturbation",
    "RandomTime": "A random time",
    "Ramp": "ramp",
    "Display": "display",
    "ProcedureSettings": "procedure",
    "StartPole": "start_pole",
    "OrientingPole": "orienting_pole",
    "Sounds": "sounds",
    "AnalysisSettings": "analysis",
}
UNITS = {"m": "metres", "s": "seconds", "m/s": "m/s", "deg": "degrees", "Hz": "hertz"}
PLAIN = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "true or false",
}


def with_current_tables(page: str) -> str:
    schema = plain_schema()
    sections = {"ProtocolFile": schema, **schema["$defs"]}
    assert set(sections) == set(TITLES), "give every section a title"
    tables = (_table(TITLES[name], sections[name]) for name in TITLES)
    return page[: page.index(HEADING)] + HEADING + "".join(tables)


def _table(title: str, section: dict[str, Any]) -> str:
    lines = ["", f"### {title}", "", " ".join(section["description"].split()), ""]
    lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for key, value in section["properties"].items():
        default = "required" if key in section.get("required", ()) else _default(value)
        lines.append(f"| `{key}` | {_kind(value)} | {default} | {value.get('description', '')} |")
    return "\n".join(lines) + "\n"


def _default(value: dict[str, Any]) -> str:
    default = value.get("default")
    if default in (None, "", []) or isinstance(default, dict):
        return ""
    return "`{}`".format(re.sub(r'"|\.0\b', "", json.dumps(default)))


def _kind(value: dict[str, Any]) -> str:
    if "$ref" in value:
        title = TITLES[value["$ref"].rpartition("/")[2]]
        return f"[{title.lower()}](#{title.lower().replace(' ', '-')})"
    if "anyOf" in value:
        forms = (_kind(form) for form in value["anyOf"] if form.get("type") != "null")
        return " or ".join(dict.fromkeys(forms))
    if "enum" in value or "const" in value:
        return ", ".join(f"`{each}`" for each in value.get("enum") or [value["const"]])
    if "prefixItems" in value:
        return f"pair of {_kind(value['prefixItems'][0])}"
    if value["type"] == "array":
        inner = _kind(value["items"])
        return "list" if inner in ("text", "mapping") or " or " in inner else f"list: {inner}"
    if value["type"] == "object":
        inner = value["additionalProperties"]
        return f"name: {_kind(inner)}" if inner is not True and "$ref" in inner else "mapping"
    return UNITS.get(value.get("unit", ""), PLAIN[value["type"]])


if __name__ == "__main__":
    (ROOT / "protocols" / SCHEMA_NAME).write_text(format_schema(), "utf-8", newline="\n")
    PAGE.write_text(with_current_tables(PAGE.read_text("utf-8")), "utf-8", newline="\n")
