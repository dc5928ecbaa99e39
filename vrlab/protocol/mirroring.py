"""Folding left onto right, and slowing down onto speeding up, for the analysis."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from vrlab.core.errors import InputError, suggest
from vrlab.core.yaml_files import YamlDocument
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.fields import Factors, Level
from vrlab.protocol.trial_settings import TrialSettings


class Folded(NamedTuple):
    condition: Factors
    heading_sign: int
    speed_sign: int


def check_mirrored(
    analysis: AnalysisSettings, levels: Mapping[str, tuple[Level, ...]], document: YamlDocument
) -> None:
    for name in analysis.mirror_with:
        if name not in analysis.mirror:
            raise document.error(
                ["analysis", "mirror_with"],
                f'"{name}" is not listed under "mirror". {suggest(name, analysis.mirror)}',
            )
    followers = [name for names in analysis.mirror_with.values() for name in names]
    for key, names in (("mirror", analysis.mirror), ("mirror_with", followers)):
        for name in names:
            if name not in levels:
                problem = f'there is no factor "{name}". {suggest(name, levels)}'
            elif any(isinstance(level, str | bool) for level in levels[name]):
                problem = f'to be mirrored, "{name}" needs numbers for levels, as [-10, 10].'
            else:
                continue
            raise document.error(["analysis", key], problem)


def fold(
    factors: Factors, analysis: AnalysisSettings, resolve: Callable[[Factors], TrialSettings]
) -> Folded:
    """A factor mirrors the speed if its sign sets a change of speed, and else the heading."""
    condition, heading_sign, speed_sign = dict(factors), 1, 1
    for name in analysis.mirror:
        if float(condition[name]) >= 0:
            continue
        before = dict(condition)
        for flipped in (name, *analysis.mirror_with.get(name, ())):
            level = condition[flipped]
            condition[flipped] = level if isinstance(level, str) else 0 - level
        try:
            old, new = resolve(before), resolve(condition)
        except InputError:  # the mirror image is no condition of this design
            old = new = resolve(factors)
        speeds_differ = _speeds(old) != _speeds(new)
        if speeds_differ or (old is new and old.perturbs() == "speed"):
            speed_sign = -speed_sign
        if _headings(old) != _headings(new) or (not speeds_differ and old.perturbs() != "speed"):
            heading_sign = -heading_sign
    return Folded(condition, heading_sign, speed_sign)


def _speeds(settings: TrialSettings) -> list[object]:
    return [p.speeds for p in settings.perturbations.values() if any(p.speeds)]


def _headings(settings: TrialSettings) -> list[object]:
    return [p.heading for p in settings.perturbations.values() if p.heading]
