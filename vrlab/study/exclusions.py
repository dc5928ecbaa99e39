"""Which attempts an analysis leaves out, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

FLAGGED_DROPPED_SHARE = 0.1


class Exclusion(NamedTuple):
    rule: str  # short, for counting
    reason: str


@dataclass(frozen=True)
class TrialChecks:
    """What the rules look at. A value that is NaN breaks no rule."""

    sample_rate: float
    tracked_share: float
    longest_gap: float
    dropped_frames: float
    onset_error: float
    mean_speed: float
    final_heading: float


class ExclusionRules(BaseModel):
    """Limits on a finished trial. Practice and spoilt attempts are always left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    max_gap: float = Field(default=0.25, gt=0, description="Longest loss of tracking, in s.")
    max_lost: float = Field(default=0.1, ge=0, le=1, description="Share of samples untracked.")
    min_rate: float = Field(default=30.0, ge=0, description="Achieved sampling rate, in Hz.")
    max_dropped: float = Field(
        default=1.0, ge=0, le=1, description="Share of frames dropped; 1 only flags them."
    )
    max_onset_error: float = Field(
        default=0.5, ge=0, description="Lateness of the perturbation, in s."
    )
    min_speed: float = Field(default=0.2, ge=0, description="Mean walking speed, in m/s.")
    max_heading: float = Field(
        default=90.0, gt=0, description="Size of the final heading, in degrees."
    )
    exclude: tuple[str, ...] = Field(
        default=(), description="A participant, or one trial as PARTICIPANT:TRIAL."
    )

    def sentences(self) -> list[str]:
        """Each rule in words, to follow "A trial was excluded if"."""
        rules = {
            f"tracking was lost for more than {self.max_gap:g} s at a time": True,
            f"over {100 * self.max_lost:g}% of its samples were untracked": self.max_lost < 1,
            f"the head was sampled at under {self.min_rate:g} Hz": self.min_rate > 0,
            f"over {100 * self.max_dropped:g}% of its frames were dropped": self.max_dropped < 1,
            f"the perturbation was shown over {self.max_onset_error:g} s late": True,
            f"the mean walking speed was under {self.min_speed:g} m/s": self.min_speed > 0,
            f"the final heading was over {self.max_heading:g}° from the initial direction": True,
            f"it was left out by name ({', '.join(self.exclude)})": bool(self.exclude),
        }
        return [sentence for sentence, applies in rules.items() if applies]

    def names(self, participant: str, trial: int) -> bool:
        return participant in self.exclude or f"{participant}:{trial}" in self.exclude

    def broken_by(self, checks: TrialChecks) -> Exclusion | None:
        """The first rule broken, with every reason; each names the option that adjusts it."""
        broken = [
            (rule, f"{found} (--{name.replace('_', '-')} {getattr(self, name):g})")
            for name, rule, found in self._breaches(checks)
        ]
        return Exclusion(broken[0][0], "; ".join(text for _, text in broken)) if broken else None

    def _breaches(self, checks: TrialChecks) -> Iterator[tuple[str, str, str]]:
        if checks.longest_gap > self.max_gap:
            yield "max_gap", "tracking gap", f"tracking lost for {checks.longest_gap:.2f} s"
        if (lost := round(1 - checks.tracked_share, 9)) > self.max_lost:
            yield "max_lost", "untracked samples", f"{lost:.0%} of samples untracked"
        if checks.sample_rate < self.min_rate:
            yield "min_rate", "low sampling rate", f"sampled at {checks.sample_rate:.1f} Hz"
        if checks.dropped_frames > self.max_dropped:
            yield "max_dropped", "dropped frames", f"{checks.dropped_frames:.0%} of frames dropped"
        if checks.onset_error > self.max_onset_error:
            yield "max_onset_error", "late onset", f"perturbed {checks.onset_error:.2f} s late"
        if checks.mean_speed < self.min_speed:
            yield "min_speed", "too slow", f"walked at {checks.mean_speed:.2f} m/s"
        if abs(checks.final_heading) > self.max_heading:
            yield "max_heading", "off course", f"ended heading {checks.final_heading:.0f}°"
