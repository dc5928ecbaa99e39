"""Bundled conditions, shortened, against the papers and an independent implementation."""

import pytest

from vrlab.swarm.single_run import measure_run
from vrlab.swarm.sweep import load_sweep


def run(name, labels, *, number=1, **changes):
    condition = next(c for c in load_sweep(name).conditions if labels.items() <= c.labels.items())
    settings = condition.settings.model_copy(update=changes)
    return measure_run(settings, condition.model, seed=1, run=number)


@pytest.mark.parametrize(
    ("case", "polarisation", "nearest"),
    [
        ("A line", 0.99, 3.9),
        ("D swarm", 0.17, 3.2),
        ("E crystal", 0.12, 3.7),
        ("F tube", 0.14, 2.3),
    ],
)
def test_regimes_of_the_projection_model(case, polarisation, nearest):
    values = run("bastien2020-regimes", {"case": case}, duration=600, measure_from=400)
    assert values["polarisation"] == pytest.approx(polarisation, abs=0.12)
    assert values["nearest_neighbour"] == pytest.approx(nearest, abs=0.5)


def test_the_same_parameters_mill_or_line_up_by_their_start():
    mill, line = (
        run("bastien2020-regimes", {"case": "C mill"}, heading_spread=s, duration=700)
        for s in (180.0, 90.0)
    )
    assert mill["polarisation"] < 0.4 < 0.85 < mill["milling_either_way"]
    assert line["polarisation"] > 0.9


def test_a_strong_vertical_pull_flattens_the_swarm():
    tall, flat = (
        run("bastien2020-space", {"case": "as coded", "agents": 10, "lambda1": pull})
        for pull in (0.05, 0.5)
    )
    assert flat["vertical_extent"] < 1 < 10 < tall["vertical_extent"]


def test_metric_walkers_converge_only_within_their_reach():
    near, far = (
        run(
            "dachner2021-convergence", {"model": "metric", "heading_spread": 10, "spacing": spacing}
        )
        for spacing in (1, 10)
    )
    assert near["heading_sd"] < 0.5 * far["heading_sd"]
    assert far["heading_sd"] == pytest.approx(10 / 3**0.5, rel=0.3)
