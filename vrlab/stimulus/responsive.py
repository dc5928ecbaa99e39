"""Groups that a model steers live, reacting to the participant and to everybody else."""

import math
from dataclasses import dataclass

import numpy as np

from vrlab.avatars.stride import stride_rate
from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.models.catalogue import get_model
from vrlab.models.live import LiveGroup
from vrlab.models.model import Model
from vrlab.models.scenario import BODY_WIDTH
from vrlab.protocol.fields import FASTEST
from vrlab.protocol.trial_settings import TrialSettings
from vrlab.stimulus.tables import RATE, Tables

STEP = 2 / RATE  # seconds: two rows of the tables
_SMOOTHING = 0.3  # seconds; keeps the sway of the participant's gait out of their velocity
_ALONE_DAMPING = 3.25


@dataclass(frozen=True)
class Steered:
    name: str
    members: slice
    model: Model
    field_of_view: float
    first_step: int


def _steered(settings: TrialSettings, name: str, first: int) -> Steered:
    responsive = settings.crowd.groups[name].model
    assert responsive
    try:
        model = get_model(responsive.name, responsive.parameters, folder=settings.folder)
    except InputError as error:
        raise settings.error(["crowd", "groups", name, "model"], str(error)) from None
    if "alone_damping" in model.values and "alone_damping" not in responsive.parameters:
        # As published, a walker who sees nobody would go on turning for ever.
        model = model.with_values({"alone_damping": _ALONE_DAMPING})
    start = settings.crowd.start.seconds if responsive.start is None else responsive.start
    return Steered(
        name,
        slice(first, first + settings.crowd.groups[name].size),
        model,
        math.radians(responsive.field_of_view),
        first_step=max(math.ceil(min(start, settings.procedure.duration) / STEP - 1e-9), 1),
    )


class Steering:
    """Writes the steered bodies' rows of the tables, just ahead of the frames that read them.

    The steps fall at fixed times, and the head is interpolated to those times, so the frame
    rate does not enter.
    """

    def __init__(
        self,
        settings: TrialSettings,
        names: list[str],
        owners: list[str],
        tables: Tables,
        *,
        widths: Array,
        legs: Array,
    ) -> None:
        self._settings = settings
        self._tables = tables
        self._columns = position, _, heading, speed, _ = tables.columns()
        self._leg_length = legs
        self._steps = 0
        self._last_step = (len(tables.time) - 1) // 2
        self._seen: tuple[float, complex] | None = None
        self._head: complex | None = None
        self._head_velocity = 0j
        self._groups = []
        for group in (_steered(settings, name, owners.index(name)) for name in names):
            own, row = group.members, 2 * group.first_step
            others = np.delete(np.arange(tables.count), own)
            live = LiveGroup(
                group.model,
                xy=position[row, own].copy(),
                heading=heading[row, own].copy(),
                speed=speed[row, own].copy(),
                width=widths[own].copy(),
                other_width=np.append(widths[others], BODY_WIDTH),
                field_of_view=group.field_of_view,
                method="euler",  # a quarter of the cost, and within a centimetre at this step
            )
            self._groups.append((group, live, others, np.zeros((2, len(others) + 1, 2))))

    def advance(self, time: float, head: Array) -> None:
        now = complex(head[0], head[1])
        then, before = self._seen or (-math.inf, now)
        if time <= then:
            return
        if not math.isfinite(abs(now)):
            now = before if self._seen else 0j
        while self._steps < self._last_step and self._steps * STEP <= time:
            share = (time - self._steps * STEP) / (time - then)
            self._step(now + (before - now) * share if self._seen else now)
        self._seen = (time, now)

    def _step(self, head: complex) -> None:
        if self._head is not None:
            measured = (head - self._head) / STEP
            self._head_velocity += (measured - self._head_velocity) * (STEP / _SMOOTHING)
        self._head = head
        position, specified, heading, speed, phase = self._columns
        row = 2 * self._steps
        for group, live, others, (where, velocity) in self._groups:
            if self._steps < group.first_step:
                continue
            seen = position if group.model.uses_depth else specified
            where[:-1] = seen[row, others]
            velocity[:-1] = (where[:-1] - seen[row - 1, others]) * RATE
            where[:-1][~self._tables.visible[row, others]] = np.nan
            where[-1] = head.real, head.imag
            velocity[-1] = self._head_velocity.real, self._head_velocity.imag
            live.step(STEP, where, velocity)
            if live.diverged:
                raise self._settings.error(
                    ["crowd", "groups", group.name, "model"],
                    f'the model of group "{group.name}" diverged {self._steps * STEP:.1f} s after '
                    "Begin. Bring its parameters nearer the published ones.",
                )
            np.minimum(np.maximum(live.speed, 0.0), FASTEST, out=live.speed)
            own = group.members
            position[row + 2, own] = specified[row + 2, own] = live.xy
            heading[row + 2, own] = live.heading
            speed[row + 2, own] = live.speed
            rate = stride_rate(speed=live.speed, leg_length=self._leg_length[own])
            phase[row + 2, own] = phase[row, own] + STEP * rate
            for column in self._columns:
                column[row + 1, own] = (column[row, own] + column[row + 2, own]) * 0.5
        self._steps += 1
