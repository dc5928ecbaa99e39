"""Which avatar plays which body. Each participant gets an assignment of their own."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from vrlab.avatars.catalogue import Avatar, load_catalogue, read_index
from vrlab.core.arrays import Array
from vrlab.core.bundled import bundled_folder
from vrlab.core.errors import suggest
from vrlab.protocol.crowd_settings import Cast
from vrlab.protocol.draws import Draws
from vrlab.protocol.protocol import Trial
from vrlab.protocol.trial_settings import TrialSettings
from vrlab.stimulus.places import to_polar

_TRIES = 30


def cast_avatars(trial: Trial, owners: Sequence[str], places: Array) -> list[Avatar | None]:
    """An avatar for each body that is no pole, given each body's group.

    Women and men alternate, so each group is half and half, and nobody appears twice while
    others are left. `places` are those of the first bodies; broad people are kept apart there.
    """
    crowd = trial.settings.crowd
    of_poles = {name for name, group in crowd.groups.items() if crowd.pole_of(group)}
    members: dict[str, list[int]] = {}
    for index, name in enumerate(owners):
        if name not in of_poles:
            members.setdefault(name, []).append(index)
    casts = {name: crowd.groups[name].avatars or crowd.avatars for name in members}
    users = {cast: name for name, cast in casts.items()}
    pools = {cast: _pool(trial.settings, name) for cast, name in users.items()}
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    first, second = np.nonzero(np.triu(apart < 1.0, 1))
    draws = Draws(trial.seed, "avatars", trial.participant)
    best: tuple[float, dict[int, Avatar]] = (-np.inf, {})
    for _ in range(_TRIES):
        chosen: dict[int, Avatar] = {}
        used: set[str] = set()
        decks = {cast: _deck(pool, used, draws) for cast, pool in pools.items()}
        for name in sorted(members, key=lambda name: len(pools[casts[name]])):
            for index in draws.shuffled(members[name]):
                chosen[index] = next(decks[casts[name]])
        for name in members:
            behind = crowd.groups[name].behind
            if behind and casts.get(behind.group) == casts[name]:
                _put_taller_in_front(chosen, members[behind.group], members[name], places, draws)
        width = np.zeros(len(owners))
        width[list(chosen)] = [avatar.width for avatar in chosen.values()]
        clearance = (apart[first, second] - (width[first] + width[second]) / 2).min(initial=0.0)
        if clearance > best[0]:
            best = (clearance, chosen)
        if clearance >= 0:
            break
    return [best[1].get(index) for index in range(len(owners))]


def _put_taller_in_front(
    chosen: dict[int, Avatar], near: list[int], far: list[int], places: Array, draws: Draws
) -> None:
    """So that no head shows above the one who hides it. Each row keeps its share of women."""
    for sex in ("female", "male"):
        slots = [i for row in (near, far) for i in draws.shuffled(row) if chosen[i].sex == sex]
        people = sorted((chosen[i] for i in slots), key=lambda avatar: -avatar.height)
        chosen.update(zip(slots, people, strict=True))
    bearing = to_polar(places)[1]
    cover = {i: min(near, key=lambda j: abs(bearing[j] - bearing[i])) for i in far}
    slots = sorted(far, key=lambda i: chosen[cover[i]].height)
    people = sorted((chosen[i] for i in far), key=lambda avatar: avatar.height)
    chosen.update(zip(slots, people, strict=True))


def _pool(settings: TrialSettings, group: str) -> list[Avatar]:
    own = settings.crowd.groups[group].avatars
    cast: Cast = own or settings.crowd.avatars
    at = ["crowd", "groups", group, "avatars"] if own else ["crowd", "avatars"]
    catalogue = load_catalogue()
    if cast.names is None:
        # Adding a character to the lab's catalogue must not change a running study.
        pool = [catalogue[name] for name in _bundled_names()]
    else:
        for name in cast.names:
            if name not in catalogue:
                raise settings.error(
                    at,
                    f'there is no avatar "{name}"; `vrlab avatars add` brings in your own. '
                    + suggest(name, catalogue),
                )
        pool = [catalogue[name] for name in set(cast.names)]
    narrow = [avatar for avatar in pool if cast.widest is None or avatar.width <= cast.widest]
    if not narrow:
        raise settings.error(at, 'no avatar is left to show. Name some, or raise "widest".')
    return sorted(narrow, key=lambda avatar: avatar.name)


@cache
def _bundled_names() -> tuple[str, ...]:
    return tuple(read_index(bundled_folder("avatars")))


def _deck(pool: list[Avatar], used: set[str], draws: Draws) -> Iterator[Avatar]:
    while True:
        fresh = draws.shuffled([avatar for avatar in pool if avatar.name not in used] or pool)
        lead = fresh[0].sex
        pairs = itertools.zip_longest(
            (avatar for avatar in fresh if avatar.sex == lead),
            (avatar for avatar in fresh if avatar.sex != lead),
        )
        for avatar in itertools.chain.from_iterable(pairs):
            if avatar:
                used.add(avatar.name)
                yield avatar
