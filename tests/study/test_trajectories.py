import numpy as np
import pandas as pd
import pytest

import vrlab as api
from tests.support.studies import read_table


def write_pair(path, *, lag=0.5, rate=50):
    """A leader whose speed swings, and a follower 2 m behind who does the same a little later."""
    time = np.arange(0, 22, 1 / rate)
    walkers = {
        name: pd.DataFrame({"time": time, "x": 0.0, "y": ahead + time + 0.15 * np.sin(time - late)})
        for name, ahead, late in (("ann", 2, 0), ("bo", 0, lag))
    }
    pd.concat(walkers, names=["id"]).reset_index("id").to_csv(path, index=False)
    return path


def test_real_single_file_gives_the_reference_errors(vrlab, reference_data, tmp_path):
    file = reference_data / "juelich" / "croma_female_16_1.txt"
    models = "speed-matching,constant-velocity"
    outcome = vrlab("analyze", file, "--models", models, "--out", tmp_path)
    assert outcome.code == 0, outcome.err
    errors = read_table(tmp_path, "errors")
    assert errors["segment"].nunique() == 176
    assert errors.groupby("model")["speed_rmse"].mean().to_dict() == pytest.approx(
        {"speed-matching": 0.060, "constant-velocity": 0.089}, abs=0.002
    )
    assert set(read_table(tmp_path, "trials")["source"]) == {"human", *models.split(",")}
    assert read_table(tmp_path, "model_tests")["bf10"].max() > 100


def test_a_denser_file_does_too_and_groups_are_compared(reference_data):
    files = [reference_data / "juelich" / f"croma_female_{n}.txt" for n in ("16_1", "20_2")]
    groups = {"sparse": "*16*", "dense": "*20*"}
    analysis = api.analyze(
        files, models="speed-matching,constant-velocity", crowd={"groups": groups}
    )
    dense = analysis.errors.query("group == 'dense'").groupby("model")["speed_rmse"].mean()
    assert dense.to_dict() == pytest.approx(
        {"speed-matching": 0.080, "constant-velocity": 0.159}, abs=0.005
    )
    speeds = analysis.conditions.query("source == 'human'").set_index("group")["final_speed"]
    assert speeds["dense"] < speeds["sparse"]


def test_crowd_models_run_on_a_real_corridor(reference_data):
    file = reference_data / "juelich" / "uo-100-180-180.txt"
    analysis = api.analyze(file, reading={"rate": 16, "unit": "cm"})
    assert [outcome.variable for outcome in analysis.outcomes] == ["heading", "speed"]
    errors = analysis.errors.set_index(["model", "segment"])
    # Doing nothing is the same thing as a model and as the ceiling.
    np.testing.assert_allclose(
        errors.loc["constant-velocity", "heading_rmse"],
        analysis.bounds.set_index("segment")["heading_rmse"],
    )
    assert errors["position_error"].between(0, 10).all()
    assert analysis.example_neighbours["visibility"].between(0, 1).all()


def test_a_followers_delay_is_measured_at_any_rate(tmp_path):
    files = [write_pair(tmp_path / f"pair{rate}.csv", rate=rate) for rate in (24, 50)]
    analysis = api.analyze(files, models="speed-matching", reading={"unit": "m"})
    delays = analysis.coupling.query("source == 'human'")
    assert delays["participant"].unique().tolist() == ["pair24:bo", "pair50:bo"]
    assert delays["delay"].to_numpy() == pytest.approx(0.5, abs=0.02)


def test_an_option_for_sessions_is_refused_not_ignored(vrlab, tmp_path):
    outcome = vrlab("analyze", write_pair(tmp_path / "pair.csv"), "--min-speed", 1)
    assert (outcome.code, "does not apply to trajectory files" in outcome.err) == (2, True)


def test_a_users_file_is_never_overwritten_by_a_table(vrlab, tmp_path):
    file = write_pair(tmp_path / "paths.csv")
    before = file.read_bytes()
    outcome = vrlab("analyze", file, "--unit", "m", "--out", tmp_path)
    assert (outcome.code, "would be overwritten" in outcome.err) == (2, True), outcome.err
    assert file.read_bytes() == before


def test_a_pair_named_the_wrong_way_round_is_not_analysed(tmp_path):
    file = write_pair(tmp_path / "pair.csv")
    with pytest.raises(api.InputError, match="ahead of the named leader; --pair is LEADER,FOLL"):
        api.analyze(file, crowd={"pairs": [("bo", "ann")]})


def test_a_recording_beside_its_kinematics_table_is_said_to_count_twice(vrlab, tmp_path):
    file = write_pair(tmp_path / "pair.csv")
    assert vrlab("kinematics", file, "--out", tmp_path / "speeds.csv").code == 0
    write_pair(tmp_path / "slower.csv", lag=0.9)
    notes = api.analyze(tmp_path, models="speed-matching").notes
    assert [note[:36] for note in notes if "twice" in note] == [
        "speeds holds the same walks as pair,"
    ]


@pytest.mark.parametrize("format", ["pedpy", "mat"])
def test_the_folder_of_an_export_can_be_analysed(vrlab, tmp_path, format):
    file = write_pair(tmp_path / "pair.csv")
    assert vrlab("export", file, "--format", format, "--out", tmp_path / "export").code == 0
    errors = [
        api.analyze(path, models="speed-matching").errors for path in (file, tmp_path / "export")
    ]
    np.testing.assert_allclose(errors[1]["speed_rmse"], errors[0]["speed_rmse"], atol=1e-4)


def test_a_model_that_runs_away_is_flagged_and_counted(tmp_path):
    models = "free-distance:x0=9,speed-matching"
    analysis = api.analyze(write_pair(tmp_path / "pair.csv"), models=models)
    flagged = analysis.trials.query("flag == 'the model moved at over 5 m/s'")
    assert flagged["source"].tolist() == ["free-distance:x0=9"] * 2
    assert "x0=9 moves faster than anybody walks in 2 trials" in " ".join(analysis.notes)


def test_an_earlier_comparison_of_groups_does_not_stay_among_the_tables(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "crowd_groups.csv").write_text("measure,p\n", encoding="utf-8")
    analysis = api.analyze(write_pair(tmp_path / "pair.csv"), models="speed-matching", examples=0)
    api.write_report(analysis, tmp_path / "out")
    assert not (tmp_path / "out" / "crowd_groups.csv").exists()
