"""Fit double-decay's slow rate to the published line of Dachner et al. (2022), Experiment 1.

    python tools/fit_double_decay.py

The result, to two decimals, is `slow_decay` in vrlab/models/published.py.
"""

from functools import cache

import pandas as pd
from scipy.optimize import minimize_scalar

from vrlab.models.catalogue import get_model
from vrlab.protocol.loading import load_protocol
from vrlab.study.prediction import predict_with

INTERCEPT, SLOPE = 10.8, -0.722  # final heading in degrees against distance in metres
LAYOUTS = 9


@cache
def compare(slow_decay: float) -> pd.DataFrame:
    protocol = load_protocol("dachner2022-exp1")
    model = get_model("double-decay", {"slow_decay": slow_decay})
    result = predict_with(protocol, [model], protocol.analysis, layouts=LAYOUTS, examples=0)
    headings = result.conditions.groupby("distance")["final_heading"].mean()
    return pd.DataFrame({"model": headings, "published": INTERCEPT + SLOPE * headings.index})


def error(slow_decay: float) -> float:
    table = compare(slow_decay)
    return float(((table["model"] - table["published"]) ** 2).mean() ** 0.5)


if __name__ == "__main__":
    best = minimize_scalar(error, bounds=(0.05, 0.5), options={"xatol": 0.002}).x
    print(compare(best).round(2))
    print(f"slow_decay = {best:.3f} /m, RMSE {error(best):.2f}°")
