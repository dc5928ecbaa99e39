"""Walks made by formula, against the model that does nothing."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.studies import steady_walk
from vrlab.models.catalogue import get_model
from vrlab.study.comparison import Comparison

AFTER = 120 / 181  # the share of a walk's samples that follow the perturbation


def compare(*walks, model="constant-velocity"):
    return Comparison(walks, [get_model(model)], source="human")


def test_final_values_are_signed_with_the_mirrored_ones_beside_them():
    walk = steady_walk(heading=-8, speed=0.75, heading_sign=-1, speed_sign=-1)
    human, model = compare(walk).trials(()).to_dict("records")
    assert (human["final_heading"], human["mirrored_heading"]) == pytest.approx((-8, 8))
    assert (human["final_speed"], human["mirrored_speed"]) == pytest.approx((0.75, 0.25))
    assert (human["speed_change"], human["mirrored_speed_change"]) == pytest.approx((-0.25, 0.25))
    assert (model["source"], model["final_heading"]) == ("constant-velocity", 0)


def test_errors_have_their_closed_forms():
    errors = compare(steady_walk(heading=6, speed=1.0)).errors().iloc[0]
    assert errors["heading_rmse"] == pytest.approx(6 * AFTER**0.5)
    assert errors["heading_mae"] == pytest.approx(6 * AFTER)
    chords = 2 * np.arange(121) / 30 * np.sin(np.radians(3))
    assert errors["position_error"] == pytest.approx(chords.sum() / 181)
    faster = compare(steady_walk(speed=1.2)).errors().iloc[0]
    assert faster["speed_rmse"] == pytest.approx(0.2 * AFTER**0.5)


def test_errors_compare_mean_series_after_mirroring():
    right, left = steady_walk(heading=6), steady_walk(heading=-2, trial=2, heading_sign=-1)
    assert compare(right, left).errors()["heading_rmse"].item() == pytest.approx(4 * AFTER**0.5)
    noise = steady_walk(heading=-6, trial=2)
    assert compare(right, noise).errors()["heading_rmse"].item() == pytest.approx(0, abs=1e-9)


def test_controls_give_the_floor_and_the_rest_the_ceiling():
    control = steady_walk(heading=1, condition="control", control=True)
    bounds = compare(control, steady_walk(heading=5, trial=2)).bounds().set_index("bound")
    assert bounds["heading_rmse"].to_dict() == pytest.approx(
        {"floor": AFTER**0.5, "ceiling": 5 * AFTER**0.5}
    )


def test_a_mean_series_ends_with_its_shortest_trial():
    walks = steady_walk(heading=2, ends=3), steady_walk(heading=8, begins=-1, trial=2)
    series = compare(*walks).series().query("source == 'human'")
    assert (series["time"].min(), series["time"].max()) == (-1, 3)
    assert series.query("time > 0")["heading"].to_numpy() == pytest.approx(5)


def test_a_dropped_start_still_serves_as_the_baseline_of_speed_change():
    comparison = compare(steady_walk(speed=1.3, analysed_from=0.0))
    assert comparison.trials(())["speed_change"][0] == pytest.approx(0.3)
    assert comparison.series()["time"].min() == 0


def test_a_recorded_speed_given_to_a_model_is_not_scored_as_its_prediction():
    walk = replace(steady_walk(speed=1.2), variables=("heading",))
    errors = compare(walk, model="metric").errors().iloc[0]
    assert errors["position_error"] < 0.005
    assert errors["speed_rmse"] == pytest.approx(0.2 * AFTER**0.5)


def test_a_diverging_model_is_marked_and_not_averaged(tmp_path):
    path = tmp_path / "runaway.py"
    path.write_text(
        "def acceleration(me, others, p):\n    return 1000.0 * me.speed * (me.speed > 1.5)\n",
        encoding="utf-8",
    )
    calm, wild = steady_walk(speed=1.2), steady_walk(trial=2)
    wild = replace(
        wild, scenario=replace(wild.scenario, start=replace(wild.scenario.start, speed=2))
    )
    comparison = compare(calm, wild, model=str(path))
    assert comparison.trials(())["excluded"].tolist() == ["", "", "", "the model diverged"]
    errors = comparison.errors().iloc[0]
    assert (errors["trials"], errors["speed_rmse"]) == pytest.approx((1, 0.2 * AFTER**0.5))
