"""The scripted motion: speeds and headings over time, integrated into paths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.protocol.fields import FASTEST
from vrlab.protocol.protocol import Trial
from vrlab.stimulus.changes import Change, draw_noise
from vrlab.stimulus.ramps import ramp_share
from vrlab.stimulus.tables import RATE, table_times


@dataclass(frozen=True)
class Script:
    """Bodies that move alike share a course, so a large crowd costs no more than a small one."""

    time: Array  # (t,)
    progress: Array  # (t,) seconds of walking at full speed; less than `time`, for the start
    course: IntArray  # (n,) each body's
    heading: Array  # (t, k)
    speed: Array  # (t, k)
    path: Array  # (t, k, 2) from the origin
    specified_path: Array | None  # where it differs


def write_script(trial: Trial, owners: Sequence[str], changes: Sequence[Change]) -> Script:
    settings = trial.settings
    # The odd samples are the middles of the steps, for the midpoint rule.
    time = table_times(settings.procedure.duration, per_row=2)
    started = ramp_share(settings.crowd.start, time)[:, None]
    shares = np.column_stack([np.ones_like(time), *(change.share(time) for change in changes)])

    # For each body and each share: heading, shown speed, specified speed, noise in both speeds.
    terms = np.stack(
        [_setting_off(trial, owners)]
        + [np.column_stack((change.amounts, change.speed_noise)) for change in changes],
        axis=1,
    )
    numbers: dict[bytes, int] = {}
    course = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in terms], dtype=int)
    terms = terms[np.unique(course, return_index=True)[1]]
    heading, shown, specified, noise = (shares @ terms[:, :, kind].T for kind in range(4))
    _check_speeds(trial, changes, time, np.concatenate((shown, specified), axis=1))

    direction = np.stack((np.sin(heading[1::2]), np.cos(heading[1::2])), axis=-1)
    speed = np.clip(shown + noise, 0, FASTEST) * started
    specified_path = None
    if (terms[:, :, 1] != terms[:, :, 2]).any():
        specified_speed = np.clip(specified + noise, 0, FASTEST) * started
        specified_path = _integrate(specified_speed[1::2, :, None] * direction)
    return Script(
        time=time[::2],
        progress=_integrate(started[1::2, 0]),
        course=course,
        heading=heading[::2],
        speed=speed[::2],
        path=_integrate(speed[1::2, :, None] * direction),
        specified_path=specified_path,
    )


def _setting_off(trial: Trial, owners: Sequence[str]) -> Array:
    crowd = trial.settings.crowd
    terms = np.zeros((len(owners), 4))
    first = 0
    for name, group in crowd.groups.items():
        own = terms[first : first + group.size]
        heading, own[:, 3] = draw_noise(group.noise, group.size, trial.seed, "noise", name)
        own[:, 0] = np.radians(group.heading) + heading
        own[:, 1:3] = crowd.speed if group.speed is None else group.speed
        first += group.size
    return terms


def _integrate(rates: Array) -> Array:
    total = np.zeros((len(rates) + 1, *rates.shape[1:]))
    np.cumsum(rates, axis=0, out=total[1:])
    return total / RATE


def _check_speeds(trial: Trial, changes: Sequence[Change], time: Array, speeds: Array) -> None:
    if speeds.min(initial=0) > -1e-9 and speeds.max(initial=0) < FASTEST + 1e-9:
        return
    excess = np.abs(speeds - FASTEST / 2)
    first = time[np.flatnonzero((excess > FASTEST / 2 + 1e-10).any(axis=1))[0]]
    blamed = [change for change in changes if change.onset <= first and change.amounts[:, 1:].any()]
    raise trial.settings.error(
        ["perturbations", (blamed or changes)[-1].index],
        f"this takes a neighbour's speed to {speeds.flat[excess.argmax()]:.3g} m/s; it must stay "
        f"between 0 and {FASTEST:g}. A perturbation gives the change of speed, not the new speed.",
    )
