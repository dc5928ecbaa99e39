"""Numbers with units in YAML files: `1.5` or `1.5 m`, and an explanation for anything else."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

Unit = Literal["m", "s", "m/s", "deg", "Hz"]

_NAMES = {
    "m": "metres",
    "s": "seconds",
    "m/s": "metres a second",
    "deg": "degrees",
    "Hz": "hertz",
}
# What each spelling is worth in the unit.
_SPELLINGS: dict[str, dict[str, float]] = {
    "m": dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
    | {"cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048, "feet": 0.3048, "in": 0.0254},
    "s": dict.fromkeys(("s", "sec", "second", "seconds"), 1.0)
    | {"ms": 0.001, "min": 60, "minutes": 60},
    "m/s": {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "km/h": 1 / 3.6, "mph": 0.44704},
    "deg": dict.fromkeys(("deg", "°", "º", "degree", "degrees"), 1.0)
    | dict.fromkeys(("rad", "radians"), 180 / math.pi),
    "Hz": {"hz": 1.0, "khz": 1000},
}
_MISTAKEN_FOR = {"m": ("cm", "mm"), "s": ("ms",), "m/s": ("cm/s", "mm/s")}
_WRITTEN = re.compile(r"([-+]?(?:\d{1,18}(?:[.,]\d*)?|[.,]\d+))\s*([^\d\s.,]\S*)?")


def split_quantity(text: str) -> tuple[str, str] | None:
    """The number and the unit of text like "1,5 cm"; None if it is no such thing."""
    match = _WRITTEN.fullmatch(text.strip().replace("−", "-").replace("–", "-"))
    unit = (match[2] or "").lower() if match else ""
    if match and (not unit or any(unit in known for known in _SPELLINGS.values())):
        return match[1], unit
    return None


@dataclass(frozen=True)
class Quantity:
    unit: Unit
    low: float
    high: float

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        limits: Any = handler(kind)  # those of `Field(gt=...)`, which hold too
        low = max(self.low, limits.get("ge", -math.inf))
        high = min(self.high, limits.get("le", math.inf))
        number = core_schema.float_schema(
            gt=limits.get("gt"),
            lt=limits.get("lt"),
            ge=low if math.isfinite(low) else None,
            le=high if math.isfinite(high) else None,
            allow_inf_nan=False,
            metadata={"pydantic_js_updates": {"unit": self.unit}},
        )
        return core_schema.no_info_before_validator_function(self._read, number)

    def _read(self, value: object) -> float:
        name = _NAMES[self.unit]
        if isinstance(value, str):
            value = self._read_text(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"expected one number, in {name}.")
        if not self.low <= value <= self.high:
            guesses = [
                f" Did you mean {meant:g}, if that was in {other}?"
                for other in _MISTAKEN_FOR.get(self.unit, ())
                if abs(value) > self.high
                and self.low <= (meant := value * _SPELLINGS[self.unit][other]) <= self.high
            ]
            raise ValueError(
                f"{value:g} is outside {self.low:g} to {self.high:g} {name}.{''.join(guesses[:1])}"
            )
        return float(value)

    def _read_text(self, text: str) -> float:
        name = _NAMES[self.unit]
        parts = split_quantity(text)
        if parts is None:
            raise ValueError(f'"{text[:60]}" is not a number. Give it in {name}.')
        number, unit = parts
        if "," in number:
            raise ValueError(
                f'"{text}" has a decimal comma. Did you mean {number.replace(",", ".")}?'
            )
        worth = _SPELLINGS[self.unit].get(unit) if unit else 1.0
        if worth != 1:
            meant = float(number) * (worth or 1)
            raise ValueError(
                f'"{text}" has the wrong unit: this is in {name}. '
                f"Did you mean {meant:.4g} {self.unit}?"
            )
        return float(number)


def quantity(unit: Unit, *, low: float = -math.inf, high: float = math.inf) -> Quantity:
    """For a pydantic field: `Annotated[float, quantity("m", low=0, high=100)]`."""
    return Quantity(unit, low, high)
