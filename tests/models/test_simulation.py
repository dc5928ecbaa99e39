import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vrlab
from tests.support.reference_models import crowd_scenario, three_rows
from vrlab.models.catalogue import get_model
from vrlab.models.simulation import pack_scenarios, simulate, simulate_many, simulate_packed


@pytest.mark.parametrize("name", ["visual", "speed-delay", "initial-distance"])
def test_many_at_once_equal_one_by_one(name):
    scenarios = [
        crowd_scenario([2 + i / 10] * (i % 4), [0, 20, -20][: i % 4], speed_change=0.2, rate=5 + i)
        for i in range(40)
    ]
    model = get_model(name)
    pack = pickle.loads(pickle.dumps(pack_scenarios(scenarios)))  # noqa: S301
    for scenario, together in zip(scenarios, simulate_many(model, pack), strict=True):
        assert np.array_equal(simulate(model, scenario).xy, together.xy)
    chosen = simulate_packed(model, pack.subset([7]))
    assert np.array_equal(chosen.speed, simulate(model, scenarios[7]).speed)


def test_the_sample_rate_hardly_matters():
    ends = [
        simulate(get_model("visual"), crowd_scenario([3], [10], turn=10, rate=rate)).heading[-1]
        for rate in (15, 240)
    ]
    assert np.degrees(np.ptp(ends)) < 0.02


def test_stiff_values_stay_stable():
    stiff = simulate(get_model("visual:c1=600"), crowd_scenario([2], [0], turn=10))
    assert not stiff.diverged
    assert np.degrees(stiff.heading[-1]) == pytest.approx(9.7, abs=0.3)


def test_divergence_is_flagged_and_leaves_other_runs_alone():
    wild, calm = crowd_scenario([2], [0], speed_change=0.3), crowd_scenario([2], [0])
    first, second = simulate_many(get_model("speed-matching:c=-5"), [replace(wild, leader=0), calm])
    assert first.diverged
    assert np.isfinite(first.speed[:200]).all()
    assert np.isnan(first.xy[-1]).all()
    assert not second.diverged


def test_given_series_replace_the_laws_and_their_gaps_are_bridged():
    scenario = three_rows(0)
    speed, heading = 1 + 0.05 * scenario.time, 3 + 0.1 * scenario.time
    with_gaps = [speed.copy(), (heading + np.pi) % (2 * np.pi) - np.pi]
    for series in with_gaps:
        series[100:300] = np.nan
    given = replace(scenario, given_speed=with_gaps[0], given_heading=with_gaps[1])
    ours = simulate(get_model("metric"), given)
    assert ours.speed == pytest.approx(speed)
    assert ours.heading == pytest.approx(heading)
    assert ours.xy[-1, 1] == pytest.approx(np.trapezoid(speed * np.cos(heading), scenario.time))


def test_a_neighbour_counts_only_while_present():
    scenario = crowd_scenario([2], [0], speed_change=0.3)
    scenario.position[:540] = np.nan
    ours = simulate(get_model("metric:radius=9:decay=0"), scenario)
    assert (ours.speed[:530] == 1).all()
    assert ours.speed[-1] == pytest.approx(1.3, abs=1e-3)


def test_one_sample_and_no_scenarios_are_fine():
    full = three_rows(0)
    one = replace(full, time=full.time[:1], position=full.position[:1], velocity=full.velocity[:1])
    assert simulate(get_model("visual"), one).speed.tolist() == [1]
    assert simulate_many(get_model("visual"), []) == []


@pytest.mark.parametrize(
    "wrong", [{"width": np.ones(3)}, {"leader": 12}, {"given_speed": np.ones(5)}]
)
def test_shapes_are_checked_before_compiled_code_trusts_them(wrong):
    with pytest.raises(ValueError, match=r"shape|leader"):
        simulate(get_model("visual"), replace(three_rows(0), **wrong))


def test_choosing_a_model_does_not_load_numba():
    script = "import sys, vrlab.models.choosing as c; c.choose_models('all'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert b"vrlab.models.published" in loaded
    assert b"numba" not in loaded


def test_runs_where_no_cache_can_be_written(tmp_path):
    # Files stand where the cache folders would go, which stops root too.
    package = tmp_path / "vrlab"
    for name in ("core", "models"):
        source = Path(vrlab.__file__).parent / name
        shutil.copytree(source, package / name, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").write_text("__version__ = '0'", encoding="utf-8")
    for folder in ("models", "models/laws"):
        (package / folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    script = (
        "from vrlab.models import catalogue, live;"
        "g = live.LiveGroup(catalogue.get_model('constant-velocity'), xy=[[0, 0]], heading=0,"
        " speed=2); g.step(0.5); print(live.__file__, g.xy[0, 1].round(6))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | homes,
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == f"{package / 'models' / 'live.py'} 1.0", done.stderr
    assert not list(tmp_path.rglob("*.nbi"))
