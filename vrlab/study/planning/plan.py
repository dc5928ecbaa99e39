"""A study plan: simulate participants under each model, then many studies of each size."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.parallel import Compute, Store, run_tasks, task_rng
from vrlab.protocol.protocol import Protocol
from vrlab.study.measures import known_mean
from vrlab.study.planning.participants import Cohort, Noise, simulate_participant
from vrlab.study.planning.studies import Crossing, draw_studies, picked_shares
from vrlab.study.prediction import predict_with
from vrlab.study.request import Request
from vrlab.study.results import Analysis, Plan

ENOUGH_POWER = 0.8
_VERY_LARGE_STUDY = 5000  # whose effect sizes stand for the population's


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    participants: tuple[int, ...] = (4, 6, 8, 10, 12, 16, 20, 24, 32, 48)
    studies: int = 1000
    pool: int = 24
    alpha: float = 0.05
    noise: Noise = field(default_factory=Noise)
    seed: int = 1

    def __post_init__(self) -> None:
        limits = [("participants", size, 3, 1000) for size in self.participants or (0,)]
        limits += [("studies", self.studies, 10, 100_000), ("walkers", self.pool, 4, 1000)]
        for flag, value, low, high in [*limits, ("alpha", self.alpha, 1e-6, 0.5)]:
            if not low <= value <= high:
                raise InputError(f"--{flag} has {value:g}; it must be from {low:g} to {high:g}.")
        if self.noise == Noise.ideal():
            raise InputError("with no noise at all there is nothing to test. Raise one --noise.")


@dataclass(frozen=True)
class _Pools:
    """`means` is (true model, participant, outcome, condition); participant 0 is free of noise."""

    means: Array
    errors: Array  # (true model, participant, candidate)
    crossings: list[Crossing | None]  # by outcome
    options: PlanOptions

    @property
    def sizes(self) -> list[int]:
        """The sizes asked for, made to give equal groups of at least two."""
        groups = max((len(each.places) for each in self.crossings if each), default=1)
        return sorted({max(2, total // groups) * groups for total in self.options.participants})


def plan_study(
    protocol: Protocol,
    request: Request,
    options: PlanOptions,
    *,
    compute: Compute,
    store: Path | None = None,
) -> Plan:
    """Simulated participants are kept in the file `store`, and found there again."""
    settings = request.overrides.applied_to(protocol.analysis)
    models = request.models.resolve(settings.models, folder=protocol.path.parent)
    expected = predict_with(protocol, models, settings, layouts=1, examples=0)
    names, outcomes, design = expected.models, expected.outcomes, expected.design
    laws = [model.fingerprint for model in models]
    identity = (protocol.fingerprint, laws, settings, options.noise, options.seed)
    walked = run_tasks(
        simulate_participant,
        [[name, number] for name in names for number in range(options.pool + 1)],
        shared=Cohort(protocol, settings, models, options.noise, design, outcomes, options.seed),
        compute=compute,
        store=Store(store, repr(identity)) if store else None,
        description="Simulating participants",
    )
    means, errors = (np.array([each[key] for each in walked]) for key in ("means", "errors"))
    pools = _Pools(
        means.reshape(len(names), -1, *means.shape[1:]),
        errors.reshape(len(names), -1, len(names)),
        [
            Crossing.of(
                design[design["condition"].isin(o.conditions)], expected.factors, expected.between
            )
            for o in outcomes
        ],
        options,
    )
    tested = run_tasks(
        _run_studies,
        range(len(names)),
        shared=pools,
        compute=compute,
        description="Testing studies",
    )
    power = _power_table(expected, tested, options)
    return Plan(
        title=protocol.name,
        models=names,
        notes=(*expected.notes, *_notes(expected, pools)),
        method=(
            "Each simulated participant walked the protocol's own layouts and was filtered and "
            "measured as a real one is. A study's participants were drawn from a normal "
            "distribution with the noise-free walker's condition means and the pool's covariance.",
            "A study picks the model with the least mean "
            f"{outcomes[0].variable} RMSE, at fixed parameters; models that tie share it.",
        ),
        caveats=expected.caveats,
        factors=expected.factors,
        outcomes=outcomes,
        settings=settings,
        studies=options.studies,
        pool=options.pool,
        alpha=options.alpha,
        seed=options.seed,
        assumptions=options.noise.table(),
        power=power.drop(columns="effect_size"),
        sample_sizes=_sample_sizes(power),
        recovery=pd.DataFrame(
            [
                (name, size, picked, share)
                for name, found in zip(names, tested, strict=True)
                for size, shares in found["recovery"]
                for picked, share in zip(names, shares, strict=True)
            ],
            columns=["true_model", "participants", "picked", "share"],
        ),
        differences=_differences(expected, pools),
        conditions=expected.conditions,
        design=design,
    )


def _run_studies(pools: _Pools, model: int) -> dict[str, Any]:
    options, power = pools.options, []
    for outcome, crossing in enumerate(pools.crossings):
        if crossing is None:
            continue
        groups = len(crossing.places)

        def tests(
            size: int, count: int, at: int = outcome, of: Crossing = crossing
        ) -> Iterator[dict]:
            centre, *pool = pools.means[model, :, at]
            random = task_rng(options.seed, "power", at, size)
            drawn = draw_studies(
                of, centre=centre, pool=np.array(pool), size=size, count=count, random=random
            )
            return map(of.test, drawn)

        population = next(tests(_VERY_LARGE_STUDY, 1))
        for size in sorted({total // groups for total in pools.sizes}):
            found: Counter[str] = Counter()
            for batch in tests(size, options.studies):
                found.update(
                    {name: int((p < options.alpha).sum()) for name, (p, _) in batch.items()}
                )
            power += [
                (outcome, effect, size * groups, found[effect], float(eta[0]))
                for effect, (_, eta) in population.items()
            ]
    recovery = [
        (
            size,
            picked_shares(
                pools.errors[model, 1:],
                size=size,
                count=options.studies,
                random=task_rng(options.seed, "recovery", size),
            ),
        )
        for size in pools.sizes
    ]
    return {"power": power, "recovery": recovery}


def _power_table(expected: Analysis, tested: list[dict], options: PlanOptions) -> pd.DataFrame:
    table = pd.DataFrame(
        [
            (name, expected.outcomes[outcome].label, *rest)
            for name, found in zip(expected.models, tested, strict=True)
            for outcome, *rest in found["power"]
        ],
        columns=["true_model", "outcome", "effect", "participants", "found", "effect_size"],
    )
    found = table.pop("found").to_numpy(dtype=float)
    jeffreys = found + 0.5, options.studies - found + 0.5
    power = found / options.studies
    return table.assign(
        power=power,
        power_low=np.minimum(betaincinv(*jeffreys, 0.025), power),
        power_high=np.maximum(betaincinv(*jeffreys, 0.975), power),
    )


def _sample_sizes(power: pd.DataFrame) -> pd.DataFrame:
    enough = power.assign(participants=power["participants"].where(power["power"] >= ENOUGH_POWER))
    effects = enough.groupby(["true_model", "outcome", "effect"], sort=False)
    return effects[["participants", "effect_size"]].min().reset_index()


def _differences(expected: Analysis, pools: _Pools) -> pd.DataFrame:
    table = expected.differences
    pool = pools.means[:, 1:]
    deviations = pool - known_mean(pool, axis=1)[:, None]
    variance = known_mean(deviations**2, axis=1) * pool.shape[1] / (pool.shape[1] - 1)
    condition = pd.Index(expected.design["condition"]).get_indexer(table["condition"])
    a, b = (pd.Index(expected.models).get_indexer(table[name]) for name in ("model", "other"))
    apart = np.abs(pools.means[a, 0, :, condition] - pools.means[b, 0, :, condition])
    spread = np.sqrt((variance[a, :, condition] + variance[b, :, condition]) / 2)
    tested = np.transpose([table["condition"].isin(each.conditions) for each in expected.outcomes])
    separation = np.where(tested, apart / np.maximum(spread, 1e-9), 0.0).max(axis=1)
    table = table.assign(separation=separation)
    return table.sort_values("separation", ascending=False, kind="stable", ignore_index=True)


def _notes(expected: Analysis, pools: _Pools) -> list[str]:
    notes = [
        f"No power is given for {outcome.label.lower()}: its conditions are fewer than two, or "
        "their factors are not fully crossed."
        for outcome, crossing in zip(expected.outcomes, pools.crossings, strict=True)
        if crossing is None
    ]
    if set(pools.sizes) != set(pools.options.participants):
        sizes = ", ".join(map(str, pools.sizes))
        notes.append(f"So that the groups are of equal size, studies have {sizes} participants.")
    return notes
