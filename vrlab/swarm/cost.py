"""How long a sweep will take, roughly, known before it starts."""

from dataclasses import dataclass

from vrlab.swarm.sweep import Condition, Sweep

# Above this, a sweep starts only when told to.
LONG_SECONDS = 3600.0

# Seconds for one agent to look at another, and to do the rest, on a desktop core of the 2020s.
_PLANE = (8e-9, 0.05e-6)
_OCCLUSION = (30e-9, 0.05e-6)
_PROJECTION = (60e-9, 0.2e-6)
_SPACE = (1e-6, 10e-6)
_PYTHON = (1.5e-6, 15e-6)
_SECONDS_A_RUN = 5e-4


@dataclass(frozen=True)
class Size:
    conditions: int
    runs: int
    seconds: float  # on one core

    def __str__(self) -> str:
        return (
            f"{_counted(self.runs, 'run')} in {_counted(self.conditions, 'condition')}: "
            f"roughly {_duration(self.seconds)} on one core"
        )


def size_of(sweep: Sweep) -> Size:
    count, runs = len(sweep.conditions), sweep.config.runs
    measured = runs * sum(map(seconds_a_run, sweep.conditions))
    return Size(count, count * runs, measured + sum(map(seconds_a_run, sweep.examples)))


def seconds_a_run(condition: Condition) -> float:
    settings, model = condition.settings, condition.model
    by_law = {
        "space": _SPACE,
        "own.own": _PYTHON,
        "projection.projection": _PROJECTION,
        "visual.visual": _OCCLUSION,
    }
    pair, agent = by_law.get(model.law, _PLANE)
    looks = settings.steps * (4 if settings.method == "rk4" else 1) * settings.agents
    return _SECONDS_A_RUN + looks * (agent + pair * settings.agents)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _duration(seconds: float) -> str:
    for unit, length in (("year", 31_557_600), ("day", 86_400), ("hour", 3600), ("minute", 60)):
        if seconds >= 2 * length:
            return _counted(round(seconds / length), unit)
    return _counted(max(round(seconds), 1), "second")
