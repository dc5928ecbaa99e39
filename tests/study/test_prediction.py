import pytest

import vrlab as api
from tests.support.studies import SMALL_PROTOCOL, read_table, write_protocol

MODELS = ["visual", "visual-motion", "metric"]
# Final headings of an independent implementation, each the mean of 80 layouts: the conditions,
# then a row for each of MODELS.
REFERENCE = {
    "dachner2022-exp1": {
        "size == 4": [
            (9.7, 8.6, 7.6, 6.0, 5.0),
            (9.7, 8.6, 7.6, 6.0, 5.0),
            (9.4, 5.9, 2.5, 0, 0),
        ],
    },
    "dachner2022-exp2": {
        "row == 'near' and turn == 10": [(6.4, 3.6, 2.5), (4.9, 3.0, 2.2), (6.6, 2.5, 0)],
        "row == 'middle' and turn == 10": [(1.6, 1.7, 1.5), (2.1, 1.9, 1.6), (0.8, 0, 0)],
        "row == 'far' and turn == 10": [(0.9, 1.1, 1.1), (1.4, 1.5, 1.3), (0, 0, 0)],
    },
    "wirth2023-exp1": {
        "perturbation == 'heading' and density == 'high' and perturbed > 0": [
            (2.4, 4.8, 7.5, 9.4),
            (2.3, 4.5, 6.9, 9.0),
            (1.8, 3.6, 5.6, 7.4),
        ],
        "perturbation == 'heading' and density == 'low' and perturbed > 0": [
            (1.5, 3.0, 4.8, 6.3),
            (1.5, 2.9, 4.5, 6.0),
            (0.9, 1.7, 2.6, 3.4),
        ],
    },
    "wirth2023-exp2": {
        "density == 'high' and perturbed > 0": [(3.1, 5.3), (2.0, 3.7), (1.7, 3.1)],
        "density == 'low' and perturbed > 0": [(3.4, 5.8), (2.4, 4.4), (3.1, 5.7)],
    },
}


@pytest.mark.parametrize("protocol", REFERENCE)
def test_the_default_run_agrees_with_an_independent_implementation(protocol):
    conditions = api.predict(protocol, models=MODELS).conditions
    for chosen, rows in REFERENCE[protocol].items():
        for model, expected in zip(MODELS, rows, strict=True):
            found = conditions[conditions["source"] == model].query(chosen)["final_heading"]
            assert found.tolist() == pytest.approx(expected, abs=0.5), (chosen, model)


@pytest.mark.parametrize(("relative", "expected"), [(0, (-0.17, 0.07)), (1, (-0.26, 0.21))])
def test_the_visual_model_slows_more_than_it_hurries(relative, expected):
    options = {"relative_expansion": relative}
    trials = api.predict("rio2018-exp2", models="visual", parameters=options, layouts=2).trials
    whole_crowd = trials.query("perturbation == 'speed' and perturbed == 12")
    change = whole_crowd.groupby("direction")["final_speed"].mean() - 1
    assert change.tolist() == pytest.approx(expected, abs=0.03)


def test_the_command_writes_the_same_tables_with_no_participant(vrlab, tmp_path):
    protocol = write_protocol(tmp_path)
    outcome = vrlab("predict", protocol, "--layouts", 3, "--set", "b=1", "--out", tmp_path / "out")
    assert outcome.code == 0, outcome.err
    assert (tmp_path / "out" / "report.html").is_file()
    trials = read_table(tmp_path / "out", "trials")
    assert trials["source"].value_counts().to_dict() == dict.fromkeys(
        ("visual", "metric", "constant-velocity"), 36
    )
    errors = read_table(tmp_path / "out", "errors")
    assert errors.empty
    assert {"model", "heading_rmse", "speed_rmse", "position_error"} <= set(errors)
    used = read_table(tmp_path / "out", "model_parameters").set_index(["model", "parameter"])
    assert used.loc[("metric", "b")].tolist() == [1, 3.25]


def test_a_protocols_own_model_is_found_beside_it(tmp_path):
    (tmp_path / "veer.py").write_text(
        "def turn_rate(me, others, p):\n    return 0.01\n", encoding="utf-8"
    )
    text = SMALL_PROTOCOL.replace("[visual, metric, constant-velocity]", "[veer.py]")
    trials = api.predict(write_protocol(tmp_path, text), layouts=1).trials
    # 0.01 rad/s from 1.5 s, averaged from 6 to 8 s.
    assert trials["final_heading"].to_numpy() == pytest.approx(3.151, abs=0.01)


@pytest.mark.parametrize("settings", [{"window": (6, 8)}, {"last": 500}])
def test_a_window_beyond_the_trial_is_refused(tmp_path, settings):
    with pytest.raises(api.InputError, match="too soon for its final values"):
        api.predict(write_protocol(tmp_path), settings=settings)
