"""The kinds of value that protocol files are made of."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from vrlab.core.errors import suggest
from vrlab.core.yaml_quantities import quantity

Level = str | int | float | bool
Factors = dict[str, Level]

LONGEST_TRIAL = 600.0
FASTEST = 3.0
MOST_BODIES = 1000
MOST_BODY_SECONDS = 50_000  # bodies times seconds, which sets the size of a trial's tables
SPREAD_LIMIT = 3.0  # Gaussian draws stay within so many standard deviations

COLOURS = {
    "red": "#c62828",
    "green": "#2e9e3f",
    "blue": "#2a5bd7",
    "yellow": "#f2c318",
    "orange": "#ef7d1a",
    "purple": "#7b3fb5",
    "grey": "#8c8c8c",
    "gray": "#8c8c8c",
    "white": "#f2f2f2",
    "black": "#141414",
}


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def shorthand(key: str, written_as: Any, model: type[BaseModel]) -> BeforeValidator:
    """Let a bare value stand for `{key: value}`."""
    return BeforeValidator(
        lambda value: value if isinstance(value, dict) else {key: value},
        json_schema_input_type=written_as | model,
    )


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _colour(value: Any) -> Any:
    if value is None:
        raise ValueError('has no value. A code such as "#2e9e3f" needs quotes.')
    code = COLOURS.get(str(value).lower(), str(value))
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", code):
        raise ValueError(
            f'"{value}" is neither a code such as "#2e9e3f" nor a colour. '
            + suggest(str(value), COLOURS)
        )
    return code


def _not_true_or_false(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a whole number, not true or false.")
    return value


def rgb(code: str) -> tuple[float, float, float]:
    red, green, blue = bytes.fromhex(code[1:])
    return red / 255, green / 255, blue / 255


Distance = Annotated[float, quantity("m", low=0, high=100)]
Offset = Annotated[float, quantity("m", low=-100, high=100)]
Size = Annotated[float, quantity("m", low=0.01, high=10)]
Seconds = Annotated[float, quantity("s", low=0, high=LONGEST_TRIAL)]
Angle = Annotated[float, quantity("deg", low=-180, high=180)]
Span = Annotated[float, quantity("deg", low=0, high=360)]
Speed = Annotated[float, quantity("m/s", low=0, high=FASTEST)]
SpeedChange = Annotated[float, quantity("m/s", low=-FASTEST, high=FASTEST)]
Count = Annotated[int, Field(ge=0, le=MOST_BODIES), BeforeValidator(_not_true_or_false)]
Several = Annotated[int, Field(ge=1), BeforeValidator(_not_true_or_false)]
Colour = Annotated[str, BeforeValidator(_colour)]
Names = Annotated[
    tuple[str, ...], BeforeValidator(_one_or_more, json_schema_input_type=str | list[str])
]
When = Annotated[
    dict[str, Level | list[Level]] | None,
    Field(description="Only in trials whose factors have these levels, as `{row: [near, far]}`."),
]
RampShape = Literal["sigmoid", "linear", "step"]
Distribution = Annotated[
    Literal["gaussian", "uniform"],
    Field(
        description="`gaussian`: the amounts are standard deviations, and draws stay within 3 of "
        "them. `uniform`: they are the limits, plus or minus."
    ),
]


class Ramp(Section):
    """How a change unfolds. A shape alone, as `ramp: step`, will do."""

    shape: RampShape = Field(default="sigmoid", description="A sigmoid is a cumulative normal.")
    over: Seconds = Field(default=0.5, description="How long the change takes. A step takes none.")
    sigma: Annotated[float, quantity("s", low=0.001, high=LONGEST_TRIAL)] | None = Field(
        default=None, description="The sigmoid's standard deviation; a sixth of `over` if left out."
    )

    @model_validator(mode="after")
    def _keys_fit_the_shape(self) -> Self:
        if self.sigma is not None and self.shape != "sigmoid":
            raise ValueError(f"a {self.shape} ramp has no sigma. Remove it, or use a sigmoid.")
        return self

    @property
    def seconds(self) -> float:
        return 0.0 if self.shape == "step" else self.over


class Noise(Section):
    """Each neighbour's own departure from the others, drawn once a trial."""

    shape: Distribution = "gaussian"
    heading: Annotated[float, quantity("deg", low=0, high=180)] = Field(
        default=0.0, description="Spread of headings."
    )
    speed: Speed = Field(default=0.0, description="Spread of speeds.")


class RandomTime(Section):
    """A time drawn for each trial: uniform between `from` and `to`, or normal given `mean`."""

    earliest: Seconds | None = Field(default=None, alias="from", description="The earliest.")
    latest: Seconds | None = Field(default=None, alias="to", description="The latest.")
    mean: Seconds | None = Field(default=None, description="The mean of a normal distribution.")
    sd: Seconds | None = Field(
        default=None, description="Its standard deviation. Draws stay within 3 of them."
    )

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        normal = (self.mean is not None, self.sd is not None)
        if normal[0] != normal[1] or (not any(normal) and None in (self.earliest, self.latest)):
            raise ValueError("give a number, {from: 3, to: 4} or {mean: 3, sd: 1}.")
        if self.bounds[0] > self.bounds[1]:
            raise ValueError('no time lies between "from" and "to". Did you mean to swap them?')
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        low = self.earliest or 0.0
        high = LONGEST_TRIAL if self.latest is None else self.latest
        if self.mean is None or self.sd is None:
            return low, high
        reach = SPREAD_LIMIT * self.sd
        return max(low, self.mean - reach), min(high, self.mean + reach)


def _fixed_time(value: Any) -> Any:
    if ends := re.fullmatch(r"\[?([\d.]+) *(?:-|–|to|, ) *([\d.]+)\]?(?: *s)?", str(value)):
        raise ValueError(f"expected one time. Did you mean {{from: {ends[1]}, to: {ends[2]}}}?")
    return value if isinstance(value, dict) else {"from": value, "to": value}


Time = Annotated[
    RandomTime, BeforeValidator(_fixed_time, json_schema_input_type=Seconds | RandomTime)
]
