"""Small recorded studies, and walks whose every measure is known in closed form."""

import json

import numpy as np
import pandas as pd

from vrlab.models.scenario import Scenario, WalkerState
from vrlab.study.walks import RATE, Walk

SMALL_PROTOCOL = """
version: 1
factors:
  perturbed: [0, 2, 4]
  turn: [-10, 10]
repetitions: 2
practice: 1
crowd:
  speed: 1.0
  start: {shape: sigmoid, over: 1.5}
  groups:
    row: {count: 4, arc: {radius: 2, span: 50}}
perturbations:
  - {at: 3.5, count: $perturbed, heading: $turn}
procedure: {duration: 8}
analysis:
  mirror: [turn]
  models: [visual, metric, constant-velocity]
"""


def write_protocol(folder, text=SMALL_PROTOCOL, name="small"):
    path = folder / f"{name}.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def read_table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype={"participant": str})


def edit_json(path, change):
    data = json.loads(path.read_text(encoding="utf-8"))
    change(data)
    path.write_text(json.dumps(data), encoding="utf-8")


def edit_head(attempt, change):
    """Rewrite an attempt's head.csv as `change(table)` leaves it."""
    table = pd.read_csv(attempt.folder / "head.csv")
    change(table)
    table.to_csv(attempt.folder / "head.csv", index=False)


def steady_walk(*, heading=0.0, speed=1.0, begins=-2.0, ends=4.0, **labels):
    """Straight on at 1 m/s, then from time 0 at this heading (degrees) and speed; all alone."""
    time = np.arange(round(begins * RATE), round(ends * RATE) + 1) / RATE
    angle = np.where(time > 0, np.radians(heading), 0.0)
    pace = np.where(time > 0, speed, 1.0)
    observed = np.stack([time * pace * np.sin(angle), time * pace * np.cos(angle), angle, pace])
    nobody = np.empty((len(time), 0, 2))
    usual = {
        "participant": "A",
        "trial": 1,
        "factors": {},
        "condition": "all",
        "variables": ("heading", "speed"),
        "base_speed": 1.0,
        "analysed_from": begins,
        "final_window": (ends - 2, ends),
        "perturbation_end": ends,
    }
    return Walk(
        time=time,
        observed=observed,
        scenario=Scenario(time, nobody, nobody, np.empty(0), WalkerState(0.0, begins, 0.0, 1.0)),
        neighbours=(),
        perturbed=(),
        **usual | labels,
    )
