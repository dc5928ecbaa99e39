import base64
import io
import re

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from PIL import Image

from tests.support.cluster import cluster
from vrlab.core.errors import InputError
from vrlab.core.parallel import Compute
from vrlab.swarm.cost import LONG_SECONDS, size_of
from vrlab.swarm.running import run_sweep
from vrlab.swarm.single_run import start_swarm
from vrlab.swarm.sweep import bundled_configs, load_sweep

SMALL = "agents: 5\nduration: 2\nheading_spread: 30\nspeed_spread: 0.3\n"
OWN_MODEL = """
PARAMETERS = {"c": 1}
def acceleration(me, others, p):
    return p.c * (me.leader.speed - me.speed) if me.leader else 0
"""


@pytest.fixture
def config(tmp_path):
    def write(text):
        (tmp_path / "sweep.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "sweep.yaml"

    return write


def test_bundled_configurations_load_and_start_unasked():
    sizes = {name: size_of(load_sweep(name)) for name in bundled_configs()}
    assert sizes["dachner2021-convergence"].runs == 14_400
    assert sizes["bastien2020-regimes"].conditions == 6
    assert max(size.seconds for size in sizes.values()) < LONG_SECONDS


def test_the_thesis_grid_is_four_by_five_with_a_quarter_of_jitter_and_shared_by_models():
    conditions = load_sweep("dachner2021-convergence").conditions
    cell = [
        c for c in conditions if c.levels["spacing"] == 8 and c.levels.get("speed_spread") == 0.9
    ]
    groups = [start_swarm(c.settings, c.model, seed=1, run=1)[0] for c in cell]
    grid = 8 * np.array([(x - 1.5, y - 2) for y in range(5) for x in range(4)])
    assert len(groups) == 4
    assert 1.8 < np.abs(groups[0].xy - grid).max() <= 2
    assert 0.7 < np.abs(groups[0].speed - 1).max() <= 0.9
    assert all(np.array_equal(group.xy, groups[0].xy) for group in groups)


def test_cases_lie_over_the_file_and_parameters_go_to_models_that_have_them(config):
    text = """
    parameters: {b: 1}
    sweep: {model: [visual, metric], agents: [3, 4]}
    cases:
      plain: {agents: 9}
      swept: {sweep: {b: {from: 0.1, to: 0.3, step: 0.1}, agents: [6]}}
    """
    found = [
        (c.case, c.settings.agents, c.model.changed.get("b"))
        for c in load_sweep(config(text)).conditions
    ]
    assert found == [
        ("plain", 9, None),
        ("plain", 9, 1),
        *[("swept", 6, None)] * 3,
        *[("swept", 6, b) for b in (0.1, 0.2, 0.3)],
    ]


def test_results_are_identical_here_in_workers_and_on_a_cluster(config, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_MODEL, encoding="utf-8")
    sweep = load_sweep(config(SMALL + "runs: 3\nsweep: {model: [metric, mine.py], c: [1, 2]}"))
    (tmp_path / "mine.py").unlink()  # workers on another computer would not have it
    here = run_sweep(sweep, compute=Compute(workers=1)).runs
    assert here["speed_sd"].nunique() == 12
    assert run_sweep(sweep, compute=Compute(workers=2)).runs.equals(here)
    with cluster(tmp_path, workers=1) as (address, _, _):
        assert run_sweep(sweep, compute=Compute(scheduler=address)).runs.equals(here)


def test_a_swept_model_file_goes_by_its_name(config, tmp_path):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "mine.py").write_text(OWN_MODEL, encoding="utf-8")
    examples = "examples: [{model: mine}, {model: a/mine.py}]\n"
    sweep = load_sweep(config(SMALL + examples + "sweep: {model: [metric, a/mine.py]}"))
    assert run_sweep(sweep).runs["model"].tolist() == ["metric", "mine"]
    assert sweep.grids[0].axes["model"] == ["metric", "mine"]
    assert sweep.examples == (sweep.conditions[1],) * 2
    with pytest.raises(InputError, match='line 5: two models would both be called "mine"'):
        load_sweep(config(SMALL + "sweep: {model: [a/mine.py, b/mine.py]}"))


def test_an_extended_sweep_runs_only_what_is_new(config, tmp_path):
    store, text = tmp_path / "kept.jsonl", SMALL + "examples: []\nsweep: {spacing: %s}"
    first = run_sweep(load_sweep(config(text % [1, 2])), store=store).runs
    second = run_sweep(load_sweep(config(text % [3, 2.0, 1])), store=store).runs
    assert store.read_bytes().count(b"\n") == 3
    assert second["extent"].tolist()[:0:-1] == first["extent"].tolist()


def test_diverged_runs_are_counted_and_left_out_of_the_means(vrlab, config, tmp_path):
    (tmp_path / "wild.py").write_text(
        'PARAMETERS = {"limit": 1}\n'
        "def acceleration(me, others, p):\n    return 1e9 * (me.speed > p.limit)",
        encoding="utf-8",
    )
    text = "model: wild.py\nruns: 12\nmeasures: [speed_sd]\nexamples: [{limit: 0}]\n"
    sweep = "sweep: {limit: [0, 1.2, 2], spacing: [1, 2]}"
    outcome = vrlab("swarm", config(SMALL + text + sweep), "--out", tmp_path / "out")
    runs, conditions = (pd.read_csv(tmp_path / "out" / f) for f in ("runs.csv", "conditions.csv"))
    assert f"{runs['diverged'].sum()} of 72 runs diverged" in outcome.out
    assert runs["speed_sd"].isna().equals(runs["diverged"])
    none, some, sound = (conditions.iloc[row] for row in (0, 2, 4))
    assert none["diverged"] == 12 > some["diverged"] > sound["diverged"] == 0
    kept = runs[(runs["limit"] == 1.2) & (runs["spacing"] == 1) & ~runs["diverged"]]
    assert some["speed_sd"] == pytest.approx(np.mean(kept["speed_sd"].to_numpy()))
    assert np.isnan(none["speed_sd"])


def test_an_earlier_sweeps_paths_do_not_stay(vrlab, config, tmp_path):
    paths = tmp_path / "out" / "paths.csv"
    vrlab("swarm", config(SMALL), "--out", paths.parent)
    assert paths.exists()
    assert vrlab("swarm", config(SMALL + "examples: []"), "--out", paths.parent).code == 0
    assert not paths.exists()


def test_the_report_has_maps_paths_and_a_moving_animation(vrlab, config, tmp_path):
    text = """
title: <b>mine</b>
measures: [polarisation]
examples: [{case: space}]
cases:
  map: {sweep: {spacing: [1, 2], agents: [3, 4]}}
  line: {sweep: {spacing: [1, 2]}}
  one: {}
  space: {model: projection, dimensions: 3, method: euler}
"""
    outcome = vrlab("swarm", config(SMALL + text), "--out", tmp_path / "out")
    assert (outcome.code, "8 runs in 8 conditions" in outcome.err) == (0, True)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;mine" in page
    figures = {path.stem for path in (tmp_path / "out" / "figures").iterdir()}
    assert figures == {"cases", "map-1-polarisation", "sweep-2", "example-1"}
    film = base64.b64decode(re.search(r'image/gif;base64,([^"]+)', page)[1])
    assert Image.open(io.BytesIO(film)).n_frames == 9
    paths = pd.read_csv(tmp_path / "out" / "paths.csv")
    final = pd.read_csv(tmp_path / "out" / "runs.csv").iloc[-1]
    heights = paths.loc[paths["time"] == 2, "z"]
    assert np.ptp(heights) == pytest.approx(final["vertical_extent"], abs=1e-3)


def test_a_long_sweep_states_its_size_and_waits_for_yes(vrlab, config, tmp_path, monkeypatch):
    out = tmp_path / "out"
    outcome = vrlab("swarm", config("agents: 500\nruns: 1000"), "--out", out)
    assert (outcome.code, out.exists()) == (2, False)
    assert re.search(r"1,000 runs in 1 condition: roughly \d+ hours.*--yes", outcome.err)
    monkeypatch.setattr("vrlab.workflows.swarm.LONG_SECONDS", 0)
    small = config(SMALL + "examples: []")
    assert [vrlab("swarm", small, "--out", out, *yes).code for yes in ([], ["--yes"])] == [2, 0]


def test_two_sweeps_cannot_share_a_folder(vrlab, config, tmp_path):
    with FileLock(tmp_path / ".lock"):
        assert "another vrlab swarm" in vrlab("swarm", config(SMALL), "--out", tmp_path).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version: 2", "line 1: .*version 2"),
        ("runs: 2\nagnets: 5", 'line 2: .*Did you mean "agents"'),
        ("runs: 2\nmodel: metrik", 'line 2: .*Did you mean "metric"'),
        ("sweep:\n  spacng: [1, 2]", 'line 2: .*Did you mean "spacing"'),
        ("sweep:\n  spacing: [1, -2]", "line 2: .*more than 0"),
        ("sweep:\n  spacing: [1, 1]", "line 2: .*twice"),
        ("sweep:\n  spacing: 3", "line 2: .*a list"),
        ("sweep:\n  c1: [1, fast]", "line 2: .*must be a number"),
        ("sweep:\n  c1: {from: 5, to: 1, step: 1}", "line 2: .*Swap"),
        ("sweep:\n  c1: {from: 1, to: 1e9, step: 1}", "1,000,000,000 conditions"),
        ("runs: 1000000000", "1,000,000,000 runs"),
        ("cases:\n  a:\n    parameters: {b: 1}", 'line 3: "b" is no parameter of visual'),
        ("model: metric:b=1\nsweep: {b: [2, 3]}", 'line 2: "b" would have no effect'),
        ("dimensions: 3\nmodel: visual", "line 2: .*Only projection"),
        ("duration: 1\nstep: 2", "line 2: .*longer than the duration"),
        ("duration: 1e9", "the limit is 100,000,000"),
        ("measure_from: 31", "after the run's end"),
        ("sweep: {spacing: [1, 2]}\nexamples:\n  - {spacing: 3}", "line 3: no condition has"),
    ],
)
def test_bad_files_name_the_line_and_the_cure(config, text, message):
    with pytest.raises(InputError, match=message):
        load_sweep(config(text))


def test_a_misspelt_bundled_name_gets_a_suggestion(vrlab):
    assert 'Did you mean "starter"' in vrlab("swarm", "startr").err
    assert "14,400 runs" in vrlab("swarm").out
