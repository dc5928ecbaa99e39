"""A model: a control law, what is known of it, and one value for each of its parameters."""

import hashlib
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from vrlab.core.errors import InputError, suggest

_SWITCH_WORDS = {"true": 1, "yes": 1, "on": 1, "false": 0, "no": 0, "off": 0}


@dataclass(frozen=True)
class Parameter:
    """`free` ones are fitted by default, `fixed` ones on request, an `option` (0 or 1) never."""

    name: str
    default: float
    unit: str
    meaning: str
    bounds: tuple[float, float]  # where fitting searches
    role: Literal["free", "fixed", "option"] = "free"
    affects: Literal["heading", "speed", "both"] = "both"
    limits: tuple[float, float] = (-math.inf, math.inf)  # where the law has a meaning

    def read(self, value: object, *, model: str) -> float:
        """The value as a number, from a number, a truth value or text."""
        number = math.nan
        if isinstance(value, str):
            word = value.strip().casefold().replace("−", "-")
            try:
                is_switch = self.role == "option" and word in _SWITCH_WORDS
                number = float(_SWITCH_WORDS[word] if is_switch else word)
            except ValueError:
                pass
        elif isinstance(value, numbers.Real) and (
            self.role == "option" or not isinstance(value, bool)
        ):
            number = float(value)
        low, high = self.limits
        if self.role == "option" and number not in (0, 1):
            wanted = "true or false"
        elif not math.isfinite(number):
            wanted = f"a number with a decimal point and no unit, such as {self.default:g}"
        elif not low <= number <= high:
            wanted = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        else:
            return number
        given = "empty" if value in (None, "") else f'"{value}"'
        raise InputError(f"parameter {self.name} of {model} must be {wanted}, not {given}.")


@dataclass(frozen=True)
class Model:
    name: str  # its label in tables
    law: str  # "module.function" under `vrlab.models.laws`
    summary: str
    parameters: tuple[Parameter, ...] = ()
    citation: str = ""
    caveats: tuple[str, ...] = ()  # to be said wherever its results are shown
    steers_heading: bool = False
    steers_speed: bool = False
    sets_turn_rate: bool = False  # a first-order heading law: a turn does not carry on
    follows_leader: bool = False
    wants_given_speed: bool = False  # the papers feed it the recorded speed in heading trials
    # Where a stimulus sets expansion against depth, it is given the drawn track, not the
    # one that the visual angle specifies.
    uses_depth: bool = False
    source: str | None = None  # the text of a user's file, so that workers need no copy of it
    file: str | None = None
    overrides: tuple[tuple[str, float], ...] = ()
    pinned: tuple[tuple[str, str], ...] = ()  # the values in a variant's name

    @property
    def values(self) -> dict[str, float]:
        """Every parameter's value, in the order of `parameters`."""
        return {p.name: p.default for p in self.parameters} | dict(self.overrides)

    @property
    def changed(self) -> dict[str, float]:
        """The values that differ from the defaults."""
        values = self.values
        return {p.name: values[p.name] for p in self.parameters if values[p.name] != p.default}

    @property
    def keeps_turning(self) -> bool:
        """Whether the turn rate is part of its state."""
        return self.steers_heading and not self.sets_turn_rate

    @property
    def fingerprint(self) -> str:
        content = repr((self.law, self.source, sorted(self.values.items())))
        return hashlib.sha256(content.encode("utf-8")).hexdigest()[:16]

    def find_parameter(self, name: str) -> Parameter | None:
        """The parameter of that name, or else of that name in another letter case."""
        exact = [p for p in self.parameters if p.name == name]
        folded = [p for p in self.parameters if p.name.casefold() == name.casefold()]
        return next(iter(exact + folded), None)

    def with_values(self, values: Mapping[str, object]) -> "Model":
        overrides = dict(self.overrides)
        for name, value in values.items():
            parameter = self.find_parameter(name)
            if parameter is None:
                raise InputError(
                    f'{self.name} has no parameter "{name}". {suggest(name, self.values)}'
                )
            overrides[parameter.name] = parameter.read(value, model=self.name)
        return replace(self, overrides=tuple(overrides.items()))

    def with_defaults(self) -> "Model":
        return replace(self, overrides=())

    def with_settings(self, values: Mapping[str, object]) -> "Model":
        """As `with_values`, but what a variant's name says, as in `metric:b=1`, stays true."""
        return self.with_values(values).with_values(dict(self.pinned))

    def answers_to(self, name: str) -> bool:
        """Whether the name is its own, its file's, or the plain one of which it is a variant."""
        plain = self.name.partition(":")[0]
        names = (self.name, plain, f"{plain}.py" if self.source is not None else plain)
        return name.strip().casefold() in (known.casefold() for known in names)
