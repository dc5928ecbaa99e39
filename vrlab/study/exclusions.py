"""Which attempts an analysis leaves out, and why."""

from pydantic import BaseModel, ConfigDict, Field


class ExclusionRules(BaseModel):
    """Limits on a finished trial. Practice and spoilt attempts are always left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    max_gap: float = Field(default=0.25, ge=0, description="longest loss of tracking, in s")
    min_tracked: float = Field(default=0.9, ge=0, le=1, description="share of samples tracked")
    min_rate: float = Field(default=20.0, ge=0, description="achieved sampling rate, in Hz")
    max_dropped: float = Field(default=0.2, ge=0, le=1, description="share of frames dropped")
    max_onset_error: float = Field(
        default=0.1, ge=0, description="lateness of the perturbation, in s"
    )
    min_speed: float = Field(default=0.2, ge=0, description="mean walking speed, in m/s")
    max_heading: float = Field(default=90.0, gt=0, description="size of the final heading, in °")

    def sentences(self) -> list[str]:
        """Each rule in words, to follow "A trial was excluded if"."""
        return [
            f"tracking was lost for more than {self.max_gap:g} s at a time",
            f"under {self.min_tracked:.0%} of its samples were tracked",
            f"the head was sampled at under {self.min_rate:g} Hz",
            f"over {self.max_dropped:.0%} of its frames were dropped",
            f"the perturbation was shown over {self.max_onset_error:g} s late",
            f"the mean walking speed was under {self.min_speed:g} m/s",
            f"the final heading was over {self.max_heading:g}° from the initial direction",
        ]
