"""Means and intervals over trials and participants."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from vrlab.study.measures import fisher_z, known_mean, root_mean_square
from vrlab.study.results import Outcome

FINALS = ("final_heading", "final_speed", "speed_response", "speed_change")
ERRORS = (
    "heading_rmse", "speed_rmse", "position_error", "heading_mae", "speed_mae",
    "acceleration_rmse", "heading_r", "speed_r", "acceleration_r",
)  # fmt: skip
CORRELATIONS = [name for name in ERRORS if name.endswith("_r")]


def mean_intervals(table: pd.DataFrame, keys: list[str], values: Sequence[str]) -> pd.DataFrame:
    """Each group's means with their 95% t intervals, indexed by `keys`."""
    groups = table.groupby(keys, sort=False)[list(values)]
    mean, count = groups.mean(), groups.count()
    half = groups.std() / np.sqrt(count) * _t_quantiles(count.to_numpy(dtype=int))
    columns: dict[str, pd.Series] = {}
    for name in values:
        low, high = mean[name] - half[name], mean[name] + half[name]
        columns |= {name: mean[name], f"{name}_low": low, f"{name}_high": high}
    return pd.DataFrame(columns)


def mirrored_finals(trials: pd.DataFrame, design: pd.DataFrame, *, mirror: bool) -> pd.DataFrame:
    """The kept trials, under the names that their means go by."""
    kept = trials[trials["excluded"] == ""]
    base = kept["condition"].map(design.set_index("condition")["base_speed"]).astype(float)
    return kept[["participant", "source", "condition"]].assign(
        final_heading=kept["mirrored_heading"],
        final_speed=base + kept["mirrored_speed"] if mirror else kept["final_speed"],
        speed_response=kept["mirrored_speed"],
        speed_change=kept["mirrored_speed_change"],
    )


def participant_means(finals: pd.DataFrame) -> pd.DataFrame:
    groups = finals.groupby(["participant", "source", "condition"], sort=False)
    return groups.size().to_frame("trials").join(groups[list(FINALS)].mean()).reset_index()


def condition_means(finals: pd.DataFrame, participants: pd.DataFrame) -> pd.DataFrame:
    keys = ["source", "condition"]
    units = finals if participants["participant"].nunique() == 1 else participants
    counts = participants.groupby(keys, sort=False)["trials"].agg(participants="size", trials="sum")
    return counts.join(mean_intervals(units, keys, FINALS)).reset_index()


def condition_series(series: pd.DataFrame) -> pd.DataFrame:
    """Over the times that every participant reaches, so that no mean has a jump."""
    spans = series.groupby(["source", "condition", "participant"], sort=False)["time"]
    shared = spans.agg(["min", "max"]).groupby(level=[0, 1]).agg({"min": "max", "max": "min"})
    keys = ["source", "condition", "time"]
    means = series.groupby(keys, sort=False)[["x", "y"]].mean()
    means = means.join(mean_intervals(series, keys, ["heading", "speed"])).reset_index()
    limits = means[keys[:2]].join(shared, on=keys[:2])
    return means[means["time"].between(limits["min"], limits["max"])]


def participant_errors(
    errors: pd.DataFrame, bounds: pd.DataFrame, design: pd.DataFrame
) -> pd.DataFrame:
    table = pd.concat([errors, bounds.rename(columns={"bound": "model"})], ignore_index=True)
    table = table[["model", "participant", "condition", *ERRORS]].astype(
        dict.fromkeys(ERRORS, float)
    )
    table[CORRELATIONS] = fisher_z(table[CORRELATIONS].to_numpy())
    perturbed = design[~design["is_control"]] if not design["is_control"].all() else design
    for name in ERRORS:
        variable = {"acceleration": "speed"}.get(stem := name.partition("_")[0], stem)
        about = perturbed[perturbed["perturbs"].isin((variable, "both"))]
        counted = (about if len(about) and variable != "position" else perturbed)["condition"]
        table[name] = table[name].where(
            table["condition"].isin(counted) | (table["model"] == "floor")
        )
    means = table.groupby(["model", "participant"], sort=False)[list(ERRORS)].mean()
    means[CORRELATIONS] = np.tanh(means[CORRELATIONS])
    return means.dropna(how="all").reset_index()


def ranking(errors: pd.DataFrame, outcome: Outcome) -> pd.DataFrame:
    """`errors` has a row per model and participant."""
    as_z = errors.assign(**{name: fisher_z(errors[name].to_numpy()) for name in CORRELATIONS})
    table = mean_intervals(as_z, ["model"], ERRORS)
    bounded = [name + end for name in CORRELATIONS for end in ("", "_low", "_high")]
    table[bounded] = np.tanh(table[bounded])
    table.insert(0, "participants", errors.groupby("model").size())
    is_bound = table.index.isin(("floor", "ceiling"))
    error = table[f"{outcome.variable}_rmse"].round(9)
    table.insert(0, "rank", error[~is_bound].rank(method="min"))
    order = np.lexsort((error.fillna(np.inf), table.index == "ceiling", is_bound))
    return table.iloc[order].reset_index()


def model_differences(
    series: pd.DataFrame, conditions: pd.DataFrame, models: Sequence[str]
) -> pd.DataFrame:
    columns = ["condition", "model", "other", "heading_rmse", "speed_rmse"]
    columns += ["heading_difference", "speed_difference"]
    finals = conditions.set_index(["condition", "source"])[["final_heading", "final_speed"]]
    final = dict(zip(finals.index, finals.to_numpy(), strict=True))
    rows = []
    for condition, own in series[series["source"].isin(models)].groupby("condition", sort=False):
        place, times = pd.factorize(own["time"])
        values = np.full((len(models), 2, len(times)), np.nan)
        values[pd.Index(models).get_indexer(own["source"]), :, place] = own[["heading", "speed"]]
        present = [k for k in range(len(models)) if np.isfinite(known_mean(values[k, 1]))]
        rows += [
            (
                *(condition, models[a], models[b]),
                *root_mean_square(values[a] - values[b]),
                *(final[condition, models[a]] - final[condition, models[b]]),
            )
            for a, b in combinations(present, 2)
        ]
    return pd.DataFrame(rows, columns=columns)


def _t_quantiles(counts: np.ndarray) -> np.ndarray:
    by_count = stdtrit(np.arange(counts.max(initial=0) + 1) - 1.0, 0.975)
    return np.asarray(by_count[counts])
