import shutil

import numpy as np
import pytest

import vrlab as api
from tests.support.studies import (
    SMALL_PROTOCOL,
    edit_head,
    edit_json,
    read_table,
    write_protocol,
)
from vrlab.recording.reading import read_session


def real_attempts(folder):
    return [attempt for attempt in read_session(folder).attempts if not attempt.facts.practice]


def test_the_command_writes_the_tables_and_the_report(vrlab, small_study, tmp_path):
    outcome = vrlab("analyze", small_study, "--out", tmp_path)
    assert outcome.code == 0, outcome.err
    assert "36 trials of 3 simulated participants" in outcome.out
    assert "simulated" in (tmp_path / "report.html").read_text(encoding="utf-8")
    trials, conditions, errors = (
        read_table(tmp_path, name) for name in ("trials", "conditions", "errors")
    )
    sources = ["simulated", "visual", "metric", "constant-velocity"]
    assert trials["source"].value_counts().to_dict() == dict.fromkeys(sources, 36)
    assert trials["excluded"].isna().all()
    walked = trials.query("source == 'simulated' and perturbed == 4")
    assert (np.sign(walked["final_heading"]) == np.sign(walked["turn"])).all()
    assert walked["final_speed"].between(0.9, 1.1).all()

    means = conditions.query("source == 'simulated'").set_index("perturbed")
    assert set(means["turn"]) == {10}
    by_hand = (walked["final_heading"] * np.sign(walked["turn"])).mean()
    assert means.loc[4, "final_heading"] == pytest.approx(by_hand)
    assert means.loc[4, "final_heading_low"] < by_hand < means.loc[4, "final_heading_high"]
    assert len(errors) == 3 * 3 * 3
    assert errors[["heading_rmse", "speed_rmse", "position_error"]].notna().all(axis=None)


def test_a_scripted_turn_is_recovered_wherever_the_trial_lies_in_the_room(logs):
    attempts = real_attempts(logs / "S01")[:2]
    for attempt in attempts:

        def script(head, placement=attempt.placement):
            after = (head["time"] - 3.5).clip(lower=0)
            x, y = 0.9 * after * np.sin(np.radians(-7)), 0.9 * after * np.cos(np.radians(-7))
            head[["x", "y"]] = placement.to_lab(np.column_stack((x, y + head["time"].clip(0, 3.5))))

        edit_head(attempt, script)
    trials = api.analyze(logs / "S01", models="constant-velocity").trials
    found = (
        trials.query("source == 'simulated'").set_index("trial").loc[[a.trial for a in attempts]]
    )
    assert found["final_heading"].tolist() == pytest.approx([-7, -7], abs=0.05)
    assert found["final_speed"].tolist() == pytest.approx([0.9, 0.9], abs=0.002)


def test_settings_come_with_the_recording_and_can_be_overridden(small_study):
    usual = api.analyze(small_study, models="visual")
    early = api.analyze(small_study, models="visual", settings={"window": (0, 0.5)})
    assert (usual.settings.last, early.settings.window) == (2, (0, 0.5))
    assert early.conditions["final_heading"].max() < 3 < 8 < usual.conditions["final_heading"].max()


def test_other_sources_are_listed_but_not_pooled(logs):
    edit_json(logs / "S02" / "session.json", lambda session: session.update(source="desktop"))
    analysis = api.analyze(logs, models="constant-velocity")
    assert analysis.source == "desktop"
    assert set(analysis.trials["participant"]) == {"S02"}
    assert (analysis.quality["rule"] == "other source").sum() == 2 * 13
    assert any("--source simulated" in note for note in analysis.notes)
    chosen = api.analyze(logs, models="constant-velocity", source="simulated")
    assert set(chosen.trials["participant"]) == {"S01", "S03"}


def test_differing_protocols_are_pooled_only_on_request(logs, tmp_path):
    changed = write_protocol(tmp_path, SMALL_PROTOCOL.replace("radius: 2", "radius: 3"), "wider")
    [folder] = api.simulate(changed, out=logs / "later")
    edit_json(folder / "session.json", lambda session: session.update(participant="S04"))
    with pytest.raises(api.InputError, match=r"(?s)different protocols.*wider.*--pool"):
        api.analyze(logs)
    pooled = api.analyze(logs, models="constant-velocity", pool=True)
    assert pooled.conditions["participants"].eq(4).all()
    assert any("Pooled on request" in note for note in pooled.notes)


def test_a_copied_session_is_not_counted_twice(logs):
    shutil.copytree(logs / "S01", logs / "S01 - Copy")
    with pytest.raises(api.InputError, match='participant "S01" is in 2 sessions'):
        api.analyze(logs)


@pytest.mark.parametrize(("walked", "kept"), [(1, 0), (2, 1)])
def test_a_session_just_begun_gets_a_report(vrlab, tmp_path, walked, kept):
    run = ("run", write_protocol(tmp_path), "--participant", "007", "--device", "simulated")
    assert vrlab(*run, "--trials", walked, "--out", tmp_path / "logs").code == 0
    outcome = vrlab("analyze", tmp_path / "logs", "--out", tmp_path / "out")
    assert outcome.code == 0, outcome.err
    [row] = read_table(tmp_path / "out", "completeness").to_dict("records")
    assert (row["participant"], row["kept"], row["not_run"]) == ("007", kept, 12 - kept)
    trials = read_table(tmp_path / "out", "trials").query("source == 'simulated'")
    assert trials["final_speed"].between(0.9, 1.1).tolist() == [True]


def test_a_recording_cannot_have_code_run(logs, tmp_path):
    marker, planted = tmp_path / "ran", tmp_path / "planted.py"
    planted.write_text(f"open({str(marker)!r}, 'w').close()\n", encoding="utf-8")
    edit_json(
        logs / "S01" / "session.json",
        lambda session: session["analysis_settings"].update(models=[str(planted), "visual"]),
    )
    analysis = api.analyze(logs / "S01")
    assert analysis.models == ("visual",)
    assert not marker.exists()
    assert any("planted.py" in note for note in analysis.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--models", "visul"), 'Did you mean "visual"'),
        (("--measure", "turning"), "--measure is turning"),
        (("--last", "-1"), "--last is -1"),
        (("--window", "4", "2"), "must end after it starts"),
        (("--last", "1", "--window", "1", "2"), "either --last or --window"),
        (("--heading-cutoff", "80"), "--heading-cutoff below 45"),
        (("--max-lost", "10"), "--max-lost is 10"),
        (("--source", "human"), "Allowed: simulated"),
        (("--exclude", "S1"), 'Did you mean "S01"'),
        (("--exclude", "S01:99"), "has not walked"),
        (("--unit", "cm"), "Leave out the options for trajectory files"),
        (("missing-folder",), "no such file or folder"),
    ],
)
def test_bad_options_are_explained(vrlab, small_study, tmp_path, options, message):
    outcome = vrlab("analyze", small_study, *options, "--out", tmp_path / "out")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("last", "noted"), [(1, False), (7, True)])
def test_a_final_window_that_opens_before_the_models_start_is_noted(small_study, last, noted):
    analysis = api.analyze(small_study, models="metric", settings={"last": last, "model_lead": 0.5})
    assert any("opens before the models start" in note for note in analysis.notes) == noted
