"""A trial's perturbations, with their times and their people drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.protocol.draws import Draws
from vrlab.protocol.fields import Noise, Ramp
from vrlab.protocol.protocol import Trial
from vrlab.protocol.trial_settings import Perturbation
from vrlab.stimulus.ramps import ramp_share


@dataclass(frozen=True)
class Change:
    index: int  # of the perturbation in the file
    onset: float
    offset: float | None
    ramp: Ramp
    picked: BoolArray  # (n,)
    amounts: Array  # (n, 3) of heading, of speed as shown in depth, and of speed as specified
    speed_noise: Array  # (n,) beside those

    def share(self, time: Array) -> Array:
        share = ramp_share(self.ramp, time - self.onset)
        return share if self.offset is None else share - ramp_share(self.ramp, time - self.offset)

    @property
    def moves(self) -> BoolArray:
        return np.asarray(self.amounts.any(axis=1) | (self.speed_noise != 0))


def draw_changes(trial: Trial, owners: Sequence[str], places: Array) -> list[Change]:
    changes: list[Change] = []
    for index, perturbation in trial.settings.perturbations.items():
        onset, offset = draw_times(trial, index, perturbation, changes[-1].onset if changes else 0)
        picked = _pick(trial, index, owners, places, changes)
        heading, speed = draw_noise(perturbation.noise, len(owners), trial.seed, "noise", index)
        amounts = np.empty((len(owners), 3))
        amounts[:, 0] = np.radians(perturbation.heading or 0) + heading
        amounts[:, 1] = (perturbation.speed or 0) + (perturbation.depth or 0)
        amounts[:, 2] = (perturbation.speed or 0) + (perturbation.expansion or 0)
        amounts[~picked] = 0
        changes.append(
            Change(index, onset, offset, perturbation.ramp, picked, amounts, speed * picked)
        )
    return changes


def draw_times(
    trial: Trial, index: int, perturbation: Perturbation, previous: float
) -> tuple[float, float | None]:
    draws = Draws(trial.seed, "times", index)
    if perturbation.after:
        onset = round(previous + draws.time(perturbation.after), 9)
    else:
        assert perturbation.at
        onset = draws.time(perturbation.at)
    lasts = perturbation.lasts
    return onset, round(onset + draws.time(lasts), 9) if lasts else None


def draw_noise(noise: Noise | None, count: int, *labels: object) -> tuple[Array, Array]:
    """Each body's departure in heading (radians) and in speed."""
    if noise is None:
        return np.zeros(count), np.zeros(count)
    draws = Draws(*labels)
    heading = np.radians(noise.heading) * draws.spread(noise.shape, count)
    return heading, noise.speed * draws.spread(noise.shape, count)


def _pick(
    trial: Trial, index: int, owners: Sequence[str], places: Array, earlier: list[Change]
) -> BoolArray:
    perturbation = trial.settings.perturbations[index]
    if perturbation.pick == "same":
        return earlier[-1].picked
    if perturbation.pick == "nearest":
        # Those equally far, to a micrometre, come in a random order.
        ranked = Draws(trial.seed, "pick", index).permutation(len(owners))
        distance = np.hypot(*places[ranked].T).round(6)
        ranked = ranked[np.argsort(distance, kind="stable")]
    else:
        ranked = Draws(trial.seed, "pick", index).permutation(len(owners))
    if perturbation.pick == "others" and earlier:
        ranked = ranked[~np.any([change.picked for change in earlier], axis=0)[ranked]]
    pools = trial.settings.pools(perturbation)
    if perturbation.count is None:
        pools = pools[:1]
    candidates = [body for pool in pools for body in ranked.tolist() if owners[body] in pool]
    if (perturbation.count or 0) > len(candidates):
        raise trial.settings.error(
            ["perturbations", index, "count"],
            f"the perturbation picks {perturbation.count} others, but those above leave only "
            f"{len(candidates)}. Did you mean {len(candidates)}?",
        )
    picked = np.zeros(len(owners), dtype=bool)
    picked[candidates[: perturbation.count]] = True
    return picked
