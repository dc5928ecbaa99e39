"""The keys of a swarm configuration. Lengths are in its `unit`, angles in degrees."""

from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from vrlab.models.model import Model

FORMAT_VERSION = 1
MOST_AGENTS = 5000
MOST_STEPS = 100_000_000
MOST_EXAMPLES = 12

Measure = Literal[
    "polarisation",
    "milling",
    "milling_either_way",
    "nearest_neighbour",
    "minimum_distance",
    "extent",
    "vertical_extent",
    "mean_speed",
    "speed_sd",
    "heading_sd",
]
MEASURES: tuple[str, ...] = get_args(Measure)


class Settings(BaseModel):
    """All that decides one run, but for the seed. Any of it but `parameters` can be swept."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True
    )

    model: str = "visual"
    parameters: dict[str, Any] = {}
    dimensions: Literal[2, 3] = 2
    agents: int = Field(default=20, ge=2, le=MOST_AGENTS)
    width: float = Field(default=0.4, gt=0, le=1e6)
    field_of_view: float | None = Field(default=None, gt=0, le=360)
    layout: Literal["grid", "random"] = "grid"
    columns: int | None = Field(default=None, ge=1, le=MOST_AGENTS)
    spacing: float = Field(default=2, gt=0, le=1e6)
    jitter: float = Field(default=0.25, ge=0, le=0.5)
    heading_spread: float = Field(default=0, ge=0, le=180)
    speed: float = Field(default=1, ge=0, le=100)
    speed_spread: float = Field(default=0, ge=0, le=100)
    duration: float = Field(default=30, gt=0, le=1e9)
    step: float = Field(default=0.05, ge=1e-6)
    method: Literal["rk4", "euler"] = "rk4"
    measure_from: float | None = Field(default=None, ge=0)

    @property
    def steps(self) -> int:
        return max(round(self.duration / self.step), 1)

    def view_for(self, model: Model) -> float:
        """The field of view; by default, that of the model's paper."""
        all_round = self.dimensions == 3 or model.law == "projection.projection"
        return self.field_of_view or (360.0 if all_round else 180.0)


class Case(Settings):
    sweep: dict[str, Any] = {}
    measures: list[Measure] | None = Field(default=None, min_length=1)


class Config(Case):
    version: int = Field(default=1, ge=1, le=FORMAT_VERSION)
    title: str = ""
    description: str = ""
    unit: Literal["m", "BL"] = "m"
    runs: int = Field(default=1, ge=1)
    seed: int = 1
    cases: dict[str | int | float, Case] = {}
    examples: list[dict[str, Any]] | None = Field(default=None, max_length=MOST_EXAMPLES)


class Range(BaseModel):
    """Evenly spaced values of a sweep, both ends included."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    first: float = Field(alias="from", ge=-1e12, le=1e12)
    to: float = Field(ge=-1e12, le=1e12)
    step: float = Field(ge=1e-9)

    @property
    def count(self) -> int:
        return int((self.to - self.first) / self.step + 1 + 1e-9)

    def values(self) -> list[float | int]:
        numbers = (round(self.first + i * self.step, 10) for i in range(self.count))
        return [int(number) if number.is_integer() else number for number in numbers]
