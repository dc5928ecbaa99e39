import inspect
import io

import numpy as np
import pandas as pd
import pytest

import vrlab as api
from tests.support.studies import write_protocol
from vrlab.api import __all__ as offered


def test_the_package_exports_the_whole_api_and_nothing_else():
    assert set(api.__all__) == set(offered)


def test_every_column_is_documented(small_study):
    documented = inspect.getsource(api.Analysis)
    analysis = api.analyze(small_study)
    for name, table in analysis.tables().items():
        for column in set(table.columns) - set(analysis.factors):
            stem = column.removesuffix("_low").removesuffix("_high")
            assert f"`{stem}`" in documented, (name, column)


def test_kinematics_is_the_commands_table(vrlab, small_study):
    head = next(small_study.glob("small/S01/trial-*/head.csv"))
    expected = pd.read_csv(io.StringIO(vrlab("kinematics", head).out))
    pd.testing.assert_frame_equal(api.kinematics(head), expected, atol=1e-4)


def test_optical_variables_obey_the_geometry(small_study):
    optics = api.optical_variables(small_study / "small" / "S01", trials=[2, 3])
    assert set(optics["trial"]) == {2, 3}
    assert -2.5 < optics["time"].min() < -2
    angle = np.degrees(2 * np.arctan(0.2 / optics["distance"]))
    np.testing.assert_allclose(optics["visual_angle"], angle, rtol=1e-6)
    one = optics.query("trial == 2 and time > -1")
    one = one[one["neighbour"] == one["neighbour"].iloc[0]]
    # The rates leave out the sway, which the angles show, so compare them over the whole trial.
    for angle, rate in (("visual_angle", "expansion_rate"), ("eccentricity", "angular_velocity")):
        change = one[angle].iloc[-1] - one[angle].iloc[0]
        assert np.trapezoid(one[rate], one["time"]) == pytest.approx(change, rel=0.1, abs=0.15)


def test_statistics_come_as_tables(small_study):
    anova = api.statistics(api.analyze(small_study, models="visual")).anova
    assert anova["effect"].tolist() == ["perturbed"]
    assert anova["p"].item() < 0.001


def test_nothing_is_written_unasked(tmp_path, monkeypatch):
    protocol = write_protocol(tmp_path)
    monkeypatch.chdir(tmp_path)
    prediction = api.predict(protocol, layouts=1)
    assert list(tmp_path.iterdir()) == [protocol]
    prediction.write_tables("tables")
    assert (tmp_path / "tables" / "conditions.csv").is_file()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": {"lats": 1}}, 'Did you mean "last"'),
        ({"exclusions": {"maxgap": 1}}, 'Did you mean "max_gap"'),
        ({"reading": {"units": "m"}}, 'Did you mean "unit"'),
        ({"parameters": {"metric.kk": 1}}, 'Did you mean "k"'),
    ],
)
def test_a_misspelt_option_is_never_ignored(small_study, arguments, message):
    with pytest.raises(api.InputError, match=message):
        api.analyze(small_study, **arguments)


@pytest.fixture
def pair(tmp_path):
    time = np.arange(0, 14, 0.05)
    table = pd.concat(
        pd.DataFrame({"a": who, "b": time, "c": 0.0, "d": time - 2 * who}) for who in (1, 2)
    )
    table.to_csv(tmp_path / "pair.csv", index=False)
    return tmp_path / "pair.csv"


NUMBERED = {"columns": {"id": 1, "time": 2, "x": 3, "y": 4}}


def test_options_may_be_written_as_python_users_write_them(pair):
    merged = api.kinematics(pair, reading=NUMBERED | {"merge": {"both": "1,2"}})
    np.testing.assert_allclose(merged["y"], merged["time"] - 3, atol=1e-6)
    crowd = {"focal": 2, "groups": {"few": ["other*", "pair"]}}
    segments = api.analyze(pair, reading=NUMBERED, crowd=crowd).crowd["segments"]
    assert segments[["focal", "group"]].to_numpy().tolist() == [["2", "few"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crowd": {"pairs": ("12", "13")}}, "a list of leaders"),
        ({"crowd": {"duration": "long"}}, "a number"),
        ({"reading": {"columns": "id=1,time=2"}}, "a column for each role"),
        ({"reading": {"merge": "*=*_?"}}, "each head and its markers"),
    ],
)
def test_options_of_the_wrong_shape_get_an_example(pair, options, message):
    with pytest.raises(api.InputError, match=message):
        api.analyze(pair, **options)


def test_kinematics_names_a_track_that_is_too_fast(tmp_path):
    time = np.arange(0, 20, 0.05)
    y = time + 4.5 * np.clip(time - 17, 0, None)
    pd.DataFrame({"time": time, "x": 0.0, "y": y}).to_csv(tmp_path / "run.csv", index=False)
    assert "Too fast for walking" in " ".join(api.kinematics(tmp_path / "run.csv").attrs["notes"])
