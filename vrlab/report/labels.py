"""The words and units that reports use for tables' columns and values."""

from collections.abc import Mapping

import pandas as pd

from vrlab.report.page import format_number

UNITS = {"heading": "°", "speed": "m/s"}

_OBSERVED = {"human": "people", "desktop": "desktop pilots", "simulated": "simulated walkers"}
_BANNERS = {
    "simulated": "These walkers are simulated. A model made their data, so nothing on this page "
    "is evidence about people.",
    "desktop": "These sessions were piloted with keyboard and mouse. They show whether the "
    "protocol works, not how people walk.",
}


def observed_name(source: str) -> str:
    return _OBSERVED.get(source, source)


def banner_for(source: str) -> str:
    return _BANNERS.get(source, "")


def axis_label(name: str, unit: str) -> str:
    return f"{name[:1].upper()}{name[1:]} ({unit})"


def with_unit(value: float, unit: str) -> str:
    return f"{format_number(value)}{'' if unit == '°' else ' '}{unit}"


def level_text(level: object) -> str:
    if pd.isna(level):
        return "none"
    return f"{level:g}" if isinstance(level, float) else str(level)


def levels_text(levels: Mapping[str, object]) -> str:
    return ", ".join(f"{name} {level_text(level)}" for name, level in levels.items())
