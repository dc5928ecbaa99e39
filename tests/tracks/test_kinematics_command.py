import io

import numpy as np
import pandas as pd
import pytest

from tests.support.trajectories import TIME, assert_known_walks, rows, walk
from vrlab.tracks.reading import read_tracks


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "two walkers.txt"
    frames = np.arange(len(TIME))
    path.write_text(rows(1, frames, walk("ann") * 100) + rows(2, frames, walk("bo") * 100))
    return path


def test_the_table_goes_to_standard_output_and_the_notes_apart(vrlab, file):
    result = vrlab("kinematics", file, "--rate", 50, "--unit", "cm")
    table = pd.read_csv(io.StringIO(result.out))
    assert list(table) == ["id", "time", "x", "y", "speed", "heading"]
    means = table.groupby("id")[["speed", "heading"]].mean()
    assert means.to_numpy() == pytest.approx(np.array([[1.2, 30], [0.9, -110]]), abs=1e-4)
    assert "2 tracks at 50 Hz" in result.err


def test_its_own_output_reads_back(vrlab, file, tmp_path):
    out = tmp_path / "new" / "speeds.csv"
    flags = ["--columns", "id,frame,x,y", "--merge", "a, b=1", "--walkers", "a*,2", "--out", out]
    assert vrlab("kinematics", file, "--rate", 50, "--unit", "CM", *flags).out == ""
    assert_known_walks(read_tracks(out), {"a, b": "ann", "2": "bo"})


def test_cutoffs_are_used(vrlab, tmp_path):
    time = np.arange(1000) / 50
    path = tmp_path / "sway.csv"
    path.write_text("time,x,y\n" + rows(time, 0.05 * np.sin(2 * np.pi * time), time))

    def sway(*flags):
        table = pd.read_csv(io.StringIO(vrlab("kinematics", path, *flags).out))[200:800]
        return table["x"].max(), table["heading"].max()

    assert sway() == pytest.approx((0.025, 0.296), rel=0.02)
    assert sway("--speed-cutoff", 5, "--heading-cutoff", 1) == pytest.approx((0.05, 8.9), rel=0.02)


def test_one_walker_who_is_too_fast_is_named(vrlab, tmp_path):
    path = tmp_path / "fast.csv"
    speeds = [1, 1, 1, 8, 1, 1]
    path.write_text(
        "id,t,x,y\n" + "".join(rows(k, TIME, k, v * TIME) for k, v in enumerate(speeds))
    )
    assert "at up to 8 m/s: 3." in vrlab("kinematics", path).err


def test_an_id_is_never_a_formula(vrlab, tmp_path):
    path = tmp_path / "ids.csv"
    path.write_text("id,time,x,y\n" + rows("=nan@1", TIME, walk("ann")[:, :2]))
    assert vrlab("kinematics", path).out.splitlines()[1].startswith("'=nan@1,0.0")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--rate", "0"], "--rate is 0"),
        (["--rate", "nan"], "--rate is nan"),
        (["--unit", "inch"], "Allowed: m, cm, mm"),
        (["--speed-cutoff", "-1"], "--speed-cutoff"),
        (["--rate", "50", "--unit", "cm", "--heading-cutoff", "30"], "below 25"),
        (["--columns", "tim=1"], 'Did you mean "time"'),
        (["--columns", "x=1,x=2"], "each role one column"),
        (["--merge", "head="], "its markers"),
    ],
)
def test_bad_flags(vrlab, file, flags, message):
    result = vrlab("kinematics", file, *flags)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_the_input_is_never_overwritten(vrlab, file):
    before = file.read_bytes()
    assert vrlab("kinematics", file, "--rate", 50, "--unit", "cm", "--out", file).code == 2
    assert file.read_bytes() == before
