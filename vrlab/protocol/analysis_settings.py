"""The `analysis` section of a protocol. A session keeps a copy, so `analyze` needs no flags."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from vrlab.core.yaml_quantities import quantity

Seconds = Annotated[float, quantity("s", low=-600, high=600)]
Hertz = Annotated[float, quantity("Hz")]
Degrees = Annotated[float, quantity("deg")]


class AnalysisSettings(BaseModel):
    """How the recordings are processed and measured."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    measure: Literal["heading", "speed", "perturbed", "speed-change"] = Field(
        default="heading",
        description="The study's outcome: final heading, final speed, whichever of the two a "
        "trial perturbs, or the speed over the perturbation's last second minus the second "
        "before it.",
    )
    mirror: list[str] = Field(
        default=[],
        description="Factors whose negative levels are folded onto the positive ones.",
    )
    mirror_with: dict[str, list[str]] = Field(
        default={},
        description="Factors that change sign whenever a mirrored one does, as "
        "`{turn: [eccentricity]}`.",
    )
    last: Seconds = Field(
        default=2.0, gt=0, description="Final values are means over the last so many seconds."
    )
    window: tuple[Seconds, Seconds] | None = Field(
        default=None,
        description="In place of `last`: from and to, in seconds after the perturbation.",
    )
    heading_cutoff: Hertz = Field(default=0.6, gt=0, description="Low-pass cutoff for heading.")
    speed_cutoff: Hertz = Field(default=1.0, gt=0, description="Low-pass cutoff for speed.")
    drop_first: Seconds = Field(default=0.0, ge=0, description="Seconds dropped after Begin.")
    drop_last: Seconds = Field(default=0.0, ge=0, description="Seconds dropped before End.")
    models: list[str] = Field(
        default=["visual", "visual-motion", "metric", "topological", "constant-velocity"],
        description="The models compared when the command names none.",
    )
    model_lead: Seconds = Field(
        default=2.0, ge=0, description="Models start so many seconds before the perturbation."
    )
    field_of_view: Degrees = Field(
        default=90.0, gt=0, le=360, description="The models' field of view in degrees."
    )
    widths: Literal["standard", "real"] = Field(
        default="standard",
        description="Avatars are 0.4 m wide to the models, or as wide as each really is.",
    )

    @field_validator("window")
    @classmethod
    def _window_is_in_order(cls, window: tuple[float, float] | None) -> tuple[float, float] | None:
        if window is not None and window[0] >= window[1]:
            raise ValueError("it must end after it starts, as in [4, 6].")
        return window
