"""Where everybody starts. A trial's layout is the same for every participant."""

from collections import OrderedDict

import numpy as np

from vrlab.core.arrays import Array
from vrlab.models.scenario import BODY_WIDTH
from vrlab.protocol.crowd_settings import Crowd, Group
from vrlab.protocol.draws import Draws
from vrlab.protocol.protocol import Trial
from vrlab.stimulus.occlusion import place_behind
from vrlab.stimulus.places import nominal_places
from vrlab.stimulus.separation import Jittering

_KEPT = 4096
_layouts: OrderedDict[tuple[str, str], Array] = OrderedDict()


def lay_out(trial: Trial) -> Array:
    """(n, 2) places of all but recorded people, group by group."""
    key = (trial.seed, trial.settings.crowd.model_dump_json())
    if key not in _layouts:
        places = _lay_out(trial)
        places.flags.writeable = False
        if len(_layouts) >= _KEPT:
            _layouts.popitem(last=False)
        _layouts[key] = places
    return _layouts[key]


def _lay_out(trial: Trial) -> Array:
    crowd = trial.settings.crowd
    draws = Draws(trial.seed, "layout")
    groups = {name: group for name, group in crowd.groups.items() if group.size}
    free = {name: group for name, group in groups.items() if not group.behind}
    if not groups:
        return np.zeros((0, 2))
    owners = [name for name, group in free.items() for _ in range(group.size)]
    jittering = _jittering(crowd, free, owners)
    # Each try costs about n²; a layout that cannot be had must still be refused quickly.
    tries = min(max(200_000 / len(owners) ** 2, 1), 60)
    while tries > 0:
        nominal = [nominal_places(group, draws) for group in free.values()]
        distance, angle = np.concatenate(nominal, axis=1)
        xy, conflict = jittering.settle(distance, angle, draws)
        if conflict.any():
            tries, failed = tries - 1, owners[int(np.flatnonzero(conflict)[-1])]
            continue
        placed = {name: xy[np.array(owners) == name] for name in free}
        for failed in (name for name in groups if name not in free):
            row = _row_behind(crowd, groups[failed], placed, draws)
            if row is None:
                tries -= 0.1  # these are cheap, and often fail
                break
            placed[failed] = row
        else:
            places = np.concatenate([placed[name] for name in groups])
            if crowd.flip and Draws(trial.seed, "flip").uniform(1)[0] < 0.5:
                places[:, 0] *= -1
            return places
    raise trial.settings.error(["crowd", "groups", failed], _why_not(trial, failed))


def _room_needed(crowd: Crowd, group: Group) -> float:
    pole = crowd.pole_of(group)
    return pole.width if pole else crowd.spacing


def _jittering(crowd: Crowd, groups: dict[str, Group], owners: list[str]) -> Jittering:
    each = [groups[name] for name in owners]
    jitters = [group.jitter or crowd.jitter for group in each]
    sizes = np.array([*(_room_needed(crowd, group) for group in each), crowd.spacing])
    room = (sizes[:, None] + sizes) / 2
    np.fill_diagonal(room, 0)
    names = np.array(owners)
    clear = np.array([bool(group.arc and group.arc.unoccluded) for group in each])
    return Jittering(
        spread=np.array([(j.distance, np.radians(j.angle), j.x, j.y) for j in jitters]),
        gaussian=np.array([jitter.shape == "gaussian" for jitter in jitters]),
        room=room,
        unoccluded=clear & (names[:, None] == names) & ~np.eye(len(each), dtype=bool),
        width=np.where([crowd.pole_of(group) is None for group in each], BODY_WIDTH, sizes[:-1]),
    )


def _row_behind(crowd: Crowd, group: Group, placed: dict[str, Array], draws: Draws) -> Array | None:
    assert group.behind
    others = np.concatenate(list(placed.values()))
    rows = place_behind(
        group.behind,
        count=group.size,
        jitter=group.jitter or crowd.jitter,
        nearer=placed[group.behind.group],
        others=others,
        draws=draws,
    )
    if rows is None:
        return None
    own = _room_needed(crowd, group)
    sizes = [_room_needed(crowd, crowd.groups[name]) for name in placed for _ in placed[name]]
    room = (own + np.array(sizes + [own] * group.size)) / 2
    for row in rows.values():
        apart = np.linalg.norm(row[:, None] - np.concatenate((others, row)), axis=-1)
        np.fill_diagonal(apart[:, len(others) :], np.inf)
        if (apart < room).any():
            return None
    return rows[group.behind.placed]


def _why_not(trial: Trial, name: str) -> str:
    crowd = trial.settings.crowd
    group = crowd.groups[name]
    where = f" (In the condition {trial.label}.)" if trial.factors else ""
    if group.behind:
        return (
            f'group "{name}" cannot be placed both wholly behind "{group.behind.group}" and wholly '
            "clear of it. Set it farther back, widen its span, or spread the nearer group." + where
        )
    hiding = ", or hiding one another" if group.arc and group.arc.unoccluded else ""
    return (
        f'group "{name}" cannot be placed without a body coming within '
        f"{_room_needed(crowd, group):g} m of another or of the participant{hiding}. Use fewer "
        "bodies, a larger radius or span, more jitter, or a smaller crowd.spacing." + where
    )
