"""The `analysis` section of a protocol. A session keeps a copy, so `analyze` needs no flags."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator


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
    last: float = Field(
        default=2.0, gt=0, description="Final values are means over the last so many seconds."
    )
    window: tuple[float, float] | None = Field(
        default=None,
        description="In place of `last`: from and to, in seconds after the perturbation.",
    )
    heading_cutoff: float = Field(default=0.6, gt=0, description="Low-pass cutoff in Hz.")
    speed_cutoff: float = Field(default=1.0, gt=0, description="Low-pass cutoff in Hz.")
    drop_first: float = Field(default=0.0, ge=0, description="Seconds dropped after Begin.")
    drop_last: float = Field(default=0.0, ge=0, description="Seconds dropped before End.")
    models: list[str] = Field(
        default=["visual", "visual-motion", "metric", "topological", "constant-velocity"],
        description="The models compared when the command names none.",
    )
    model_lead: float = Field(
        default=2.0, ge=0, description="Models start so many seconds before the perturbation."
    )
    field_of_view: float = Field(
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
