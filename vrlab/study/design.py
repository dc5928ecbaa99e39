"""The conditions of a study: their labels, their order and what is measured in each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.stimulus.types import Level, TrialFacts
from vrlab.study.results import Outcome

_OUTCOMES = {
    "heading": ("final_heading", "mirrored_heading", "Final heading", "°", "heading"),
    "speed": ("final_speed", "mirrored_speed", "Final speed", "m/s", "speed"),
    "speed-change": ("speed_change", "mirrored_speed_change", "Speed change", "m/s", "speed"),
}


class _Condition(NamedTuple):
    levels: dict[str, Level]
    perturbs: str
    control: bool
    base_speed: float


class Design:
    """Collects the conditions that a study's trials turn out to have."""

    def __init__(
        self,
        factors: Mapping[str, Sequence[Level]],
        settings: AnalysisSettings,
        *,
        between: Sequence[str] = (),
    ) -> None:
        self.factors = {name: list(levels) for name, levels in factors.items()}
        self.between = tuple(between)
        self._measure = settings.measure
        self._levels = {
            name: _folded(levels) if name in settings.mirror else list(levels)
            for name, levels in factors.items()
        }
        self._conditions: dict[str, _Condition] = {}

    @classmethod
    def of_groups(cls, speeds: Mapping[str, float], settings: AnalysisSettings) -> "Design":
        """Groups of trajectory files, given each one's mean starting speed."""
        design = cls({"group": list(speeds)}, settings, between=["group"])
        for name, speed in speeds.items():
            design._conditions[name] = _Condition({"group": name}, "both", False, speed)
        return design

    def label(self, facts: TrialFacts) -> str:
        """The name of a trial's condition, without the factors that never vary."""
        parts = [
            f"{name} {level:g}" if isinstance(level, float) else f"{name} {level}"
            for name in self.factors
            if len(self._levels[name]) > 1 and (level := facts.condition.get(name)) is not None
        ]
        label = ", ".join(parts) or "all trials"
        if not facts.practice:
            condition = _Condition(facts.condition, facts.perturbs, facts.control, facts.base_speed)
            self._conditions.setdefault(label, condition)
        return label

    def table(self) -> pd.DataFrame:
        rows = [
            (label, *map(condition.levels.get, self.factors), *condition[1:])
            for label, condition in sorted(self._conditions.items(), key=self._place)
        ]
        columns = ["condition", *self.factors, "perturbs", "is_control", "base_speed"]
        return pd.DataFrame(rows, columns=columns).astype({"is_control": bool})

    def outcomes(self, measures: Sequence[str] | None = None) -> tuple[Outcome, ...]:
        table = self.table()
        split = self._measure == "perturbed"
        if measures is None:
            found = [name for name in ("heading", "speed") if _perturbing(table, name).any()]
            measures = (found or ["heading"]) if split else [self._measure]
        # Where some trials perturb both, heading and speed are crossed: keep every cell.
        split = split and not (table["perturbs"] == "both").any()
        return tuple(
            Outcome(
                *_OUTCOMES[name],  # type: ignore[arg-type]
                conditions=tuple(
                    table["condition"][table["perturbs"].isin((name, "none")) | (not split)]
                ),
            )
            for name in measures
        )

    def _place(self, labelled: tuple[str, _Condition]) -> list[int]:
        own = labelled[1].levels
        return [
            levels.index(own[name]) if own.get(name) in levels else len(levels)
            for name, levels in self._levels.items()
        ]


def tested_variables(facts: TrialFacts, settings: AnalysisSettings) -> tuple[str, ...]:
    """What a trial is about: heading, speed or both."""
    about = facts.perturbs if settings.measure == "perturbed" else settings.measure
    if about in ("both", "none"):
        return ("heading", "speed")
    return ("heading",) if about == "heading" else ("speed",)


def _perturbing(table: pd.DataFrame, variable: str) -> pd.Series:
    return table["perturbs"].isin((variable, "both"))


def _folded(levels: Sequence[Level]) -> list[Level]:
    numbers = sorted({abs(level) for level in levels if not isinstance(level, str)})
    return [*numbers, *(level for level in levels if isinstance(level, str))]
