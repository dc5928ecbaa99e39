import inspect
import typing

import pytest

import vrlab as api
from tests.support.studies import edit_head, edit_json
from vrlab.cli.study_options import exclusion_options
from vrlab.recording.reading import read_session
from vrlab.study.exclusions import ExclusionRules


def lose_tracking(attempt):
    def blank(head):
        head.loc[head["time"].between(1, 1.4), "tracked"] = 0

    edit_head(attempt, blank)


def walk(across, along):
    def spoil(attempt):
        def script(head):
            local = head[["time"]].to_numpy().clip(min=0) * (across, along)
            head[["x", "y"]] = attempt.placement.to_lab(local)

        edit_head(attempt, script)

    return spoil


def quality(**values):
    return lambda a: edit_json(a.folder / "result.json", lambda r: r["quality"].update(values))


def result(**values):
    return lambda a: edit_json(a.folder / "result.json", lambda r: r.update(values))


def analyse(session, **exclusions):
    return api.analyze(session, models="constant-velocity", exclusions=exclusions, examples=0)


@pytest.mark.parametrize(
    ("spoil", "rule", "relaxed"),
    [
        (lose_tracking, "tracking gap", {"max_gap": 0.5}),
        (quality(lost_share=0.2), "untracked samples", {"max_lost": 0.3}),
        (quality(sample_rate=20), "low sampling rate", {"min_rate": 15}),
        (quality(onset_delay=0.7), "late onset", {"max_onset_error": 1}),
        (walk(0, 0.15), "too slow", {"min_speed": 0.1}),
        (walk(1, -0.5), "off course", {"max_heading": 150}),
        (result(status="spoilt", reason="recentred"), "spoilt", None),
        (result(end=3.6), "too short", None),
        (lambda a: (a.folder / "stimulus.bin").write_bytes(b"?"), "damaged file", None),
        (lambda a: (a.folder / "head.csv").unlink(), "damaged file", None),
    ],
)
def test_a_bad_trial_is_listed_with_its_reason(logs, spoil, rule, relaxed):
    attempt = read_session(logs / "S01").attempts[3]
    spoil(attempt)
    analysis = analyse(logs / "S01")
    assert analysis.quality["rule"].value_counts().to_dict() == {"": 11, "practice": 1, rule: 1}
    [row] = analysis.trials[analysis.trials["trial"] == attempt.trial].to_dict("records")
    assert row["excluded"]
    assert analysis.conditions.query("source == 'simulated'")["trials"].sum() == 11
    assert analysis.completeness[["kept", "excluded", "not_run"]].iloc[0].tolist() == [11, 1, 0]
    assert ("Still to walk or repeat: 1 trial" in " ".join(analysis.notes)) == (rule == "spoilt")
    if relaxed:
        assert f"--{next(iter(relaxed)).replace('_', '-')}" in row["excluded"]
        assert (analyse(logs / "S01", **relaxed).trials["excluded"] == "").all()


def test_dropped_frames_flag_a_trial_until_a_limit_is_set(logs):
    quality(dropped_share=0.3)(read_session(logs / "S01").attempts[3])
    flagged = analyse(logs / "S01")
    assert set(flagged.trials["flag"]) == {"", "30% of frames dropped"}
    assert any("--max-dropped" in note for note in flagged.notes)
    assert analyse(logs / "S01", max_dropped=0.1).completeness["excluded"].item() == 1


def test_participants_and_trials_can_be_left_out_by_name(small_study):
    analysis = analyse(small_study, exclude=["S02", "S03:5"])
    assert analysis.completeness["kept"].tolist() == [12, 0, 11]
    named = analysis.trials[analysis.trials["excluded"] != ""]
    assert len(named) == 13
    assert named["final_heading"].notna().all()


def test_the_help_states_each_rule_with_its_real_default():
    options = inspect.signature(exclusion_options).parameters
    assert list(options) == list(ExclusionRules.model_fields)
    for name, value in ExclusionRules().model_dump(exclude={"exclude"}).items():
        assert f"Default: {value:g}" in typing.get_args(options[name].annotation)[1].help
