"""One run of a swarm, from its seeded start to its measures or its paths."""

import math
from typing import Any

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.parallel import task_rng
from vrlab.models.live import LiveGroup
from vrlab.models.model import Model
from vrlab.models.space import SpaceGroup
from vrlab.swarm.config import Settings
from vrlab.swarm.measures import Meter

# Paths show a run's last steps.
_TRACED_STEPS = 600
_STEPS_A_FRAME = 5
# Ctrl-C is noticed only between calls of a kernel.
_PAIRS_A_CALL = 5_000_000


def measure_run(settings: Settings, model: Model, *, seed: int, run: int) -> dict[str, float]:
    """The measures, or `diverged_at` alone."""
    group, z = start_swarm(settings, model, seed=seed, run=run)
    window = settings.duration if settings.measure_from is None else settings.measure_from
    first = min(round(window / settings.step), settings.steps)
    _advance(group, settings, first)
    meter = Meter()
    for step in range(first, settings.steps + 1):
        if step > first:
            group.step(settings.step)
        if group.diverged:
            return {"diverged_at": group.time}
        meter.note(group.xy, z, group.heading, group.speed)
    return meter.result()


def trace_run(settings: Settings, model: Model, *, seed: int, run: int) -> dict[str, Any]:
    """`time`, and `states` of x, y, z, heading and speed, up to the end or to divergence."""
    group, z = start_swarm(settings, model, seed=seed, run=run)
    left = min(settings.steps, _TRACED_STEPS)
    _advance(group, settings, settings.steps - left)
    time, states = [], []
    while True:
        time.append(group.time)
        states.append(np.column_stack([group.xy, z, group.heading, group.speed]))
        if left <= 0 or group.diverged:
            break
        group.step(settings.step, steps=min(left, _STEPS_A_FRAME))
        left -= _STEPS_A_FRAME
    return {"time": np.round(time, 6), "states": np.round(states, 4), "diverged": group.diverged}


def start_swarm(
    settings: Settings, model: Model, *, seed: int, run: int
) -> tuple[LiveGroup | SpaceGroup, Array]:
    """The swarm and its heights. Every model and parameter value gets the same starts."""
    s = settings
    start = (s.dimensions, s.agents, s.layout, s.spacing, s.heading_spread, s.speed_spread)
    rng = task_rng(seed, run, *start)
    position = _lay_out(settings, rng)
    heading = math.radians(s.heading_spread) * rng.uniform(-1, 1, s.agents)
    speed = s.speed + s.speed_spread * rng.uniform(-1, 1, s.agents)
    common: dict[str, Any] = {
        "heading": heading,
        "speed": speed,
        "width": s.width,
        "field_of_view": math.radians(s.view_for(model)),
        "method": s.method,
    }
    if s.dimensions == 2:
        level = np.zeros((s.agents, 2))[:, 0]  # strided like `group.z`, so one kernel serves both
        return LiveGroup(model, xy=position, **common), level
    group = SpaceGroup(model, position=position, **common)
    return group, group.z


def _lay_out(settings: Settings, rng: np.random.Generator) -> Array:
    shape = (settings.agents, settings.dimensions)
    side = settings.agents ** (1 / settings.dimensions)
    if settings.layout == "random":
        return settings.spacing * side * rng.uniform(-0.5, 0.5, shape)
    columns = settings.columns or math.ceil(side - 1e-9)
    row, column = np.divmod(np.arange(settings.agents), columns)
    cells = [column, row] if settings.dimensions == 2 else [column, row % columns, row // columns]
    grid = np.column_stack(cells).astype(float)
    jitter = settings.jitter * rng.uniform(-1, 1, shape)
    return settings.spacing * (grid - grid.mean(axis=0) + jitter)


def _advance(group: LiveGroup | SpaceGroup, settings: Settings, steps: int) -> None:
    stride = max(_PAIRS_A_CALL // settings.agents**2, 1)
    for done in range(0, steps, stride):
        group.step(settings.step, steps=min(stride, steps - done))
