"""Every bundled protocol, walked whole by a simulated participant and analysed with no options."""

import runpy
import sys
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pytest

import vrlab as api
from vrlab.cli.main import main
from vrlab.protocol.loading import bundled_protocols, load_protocol

SCRIPTS = Path(__file__).resolve().parents[2] / "analysis"
HEADING, SPEED, CHANGE = ["final_heading"], ["final_speed"], ["speed_change"]
PAPERS = {  # the number of trials, the outcomes, and the window of final values if not the end
    "dachner2022-exp1": (90, HEADING, None),
    "dachner2022-exp2": (81, HEADING, None),
    "rio2018-exp2": (160, HEADING + SPEED, None),
    "wirth2023-exp1": (160, HEADING + SPEED, (4, 6)),
    "wirth2023-exp2": (96, HEADING, (2.4, 4.4)),
    "dachner2021-exp1": (60, HEADING + SPEED, None),
    "dachner2021-exp2": (180, HEADING + SPEED, None),
    "dachner2021-exp5": (144, HEADING, (2, 5)),
    "dachner2021-exp7": (180, SPEED, None),
    "dachner2021-exp8": (144, SPEED, (1, 3)),
    "rio2014-exp1": (54, CHANGE, None),
    "rio2014-exp2": (72, CHANGE, None),
}
DRIVERS = {"rio2014-exp1": "speed-matching", "rio2014-exp2": "expansion"}


@pytest.fixture(scope="module")
def walked(tmp_path_factory):
    """`walked(name)` runs a protocol once, and gives the logs folder and the analysis."""
    logs = tmp_path_factory.mktemp("whole")

    @cache
    def walk(name):
        model = DRIVERS.get(name, "visual")
        run = ["run", name, "--participant", "S01", "--device", "simulated", "--model", model]
        with pytest.raises(SystemExit) as stop:
            main([*run, "--out", str(logs)])
        assert not stop.value.code
        return logs, api.analyze(logs / name)

    return walk


@pytest.mark.parametrize("name", bundled_protocols())
def test_it_runs_whole_and_the_true_model_wins(walked, name):
    _, analysis = walked(name)
    count, outcomes, window = PAPERS.get(name, (load_protocol(name).trial_count, HEADING, None))
    assert analysis.completeness[["planned", "not_run"]].iloc[0].tolist() == [count, 0]
    # As published, the visual model goes on turning once its only neighbour is out of view.
    strays = name in ("dachner2021-exp1", "dachner2021-exp2", "dachner2021-exp7")
    assert set(analysis.quality["rule"]) - {"", "practice"} <= ({"off course"} if strays else set())
    assert analysis.completeness["kept"].item() > 0.7 * count
    assert [outcome.column for outcome in analysis.outcomes] == outcomes
    assert analysis.settings.window == window
    assert analysis.conditions[outcomes].notna().all(axis=None)
    errors = analysis.ranking.set_index("model")[f"{analysis.outcomes[0].variable}_rmse"]
    errors = errors[list(analysis.models)]
    # Where a rival makes nearly the same prediction, one participant's noise decides between them.
    shares = errors / errors["constant-velocity"]
    assert shares[DRIVERS.get(name, "visual")] < min(shares.min() + 0.02, 0.6)


@pytest.mark.parametrize("model", ["visual-motion", "metric", "topological"])
def test_each_rival_wins_on_its_own_data(tmp_path, model):
    sessions = api.simulate("wirth2023-exp2", out=tmp_path, model=model)
    rivals = "visual,visual-motion,metric,topological,constant-velocity"
    assert api.analyze(sessions, models=rivals).ranking["model"][0] == model


def test_an_expansion_follower_answers_expansion_more_than_contraction_and_not_disparity(walked):
    _, analysis = walked("rio2014-exp2")
    follower = analysis.conditions.query("source == 'simulated'")
    slower, same, faster = follower.groupby("expansion")["speed_change"].mean()
    assert slower < -0.3
    assert abs(same) < 0.03
    assert 0.1 < faster < -slower - 0.01
    by_disparity = follower.groupby("disparity")["speed_change"].mean()
    assert by_disparity.max() - by_disparity.min() < 0.03


def test_a_model_of_physical_speed_answers_depth_instead(walked):
    _, analysis = walked("rio2014-exp2")
    model = analysis.conditions.query("source == 'speed-matching'")
    by_disparity = model.groupby("disparity")["speed_change"].mean()
    assert by_disparity.tolist() == pytest.approx([-0.4, 0, 0.4], abs=0.04)
    assert model.groupby("expansion")["speed_change"].mean().abs().max() < 0.03


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("dachner2022", "simulated: final heading = 1"),
        ("wirth2023", "high minus low density"),
        ("rio2018", "Response to a change of speed"),
        ("rio2014", "Mean delay behind the leader"),
        ("dachner2021", "Held-out heading and speed RMSE"),
        ("bastien2020", "projection"),
    ],
)
def test_each_papers_script_runs(walked, monkeypatch, capsys, script, printed):
    names = [name for name in PAPERS if name.startswith(script)] or ["dachner2022-exp1"]
    analyses = {name: walked(name)[1] for name in names}
    if script != "bastien2020":  # which names models of its own
        monkeypatch.setattr(api, "analyze", lambda folder: analyses[folder.name])
    monkeypatch.setattr(api, "fit", partial(api.fit, splits=2, workers=1))
    monkeypatch.setattr(api, "write_report", lambda analysis, out: f"report of {analysis.title}")
    monkeypatch.setattr(sys, "argv", [script, str(walked(names[0])[0])])
    with pd.option_context("display.max_columns", 3, "display.width", 80):  # a narrow terminal
        runpy.run_path(str(SCRIPTS / f"{script}.py"), run_name="__main__")
    out = capsys.readouterr().out
    assert printed in out
    assert "..." not in out, "columns are hidden"
    assert "Empty DataFrame" not in out
    assert all(f"report of {name}" in out for name in names)
