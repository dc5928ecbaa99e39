import math

import numpy as np
import pytest

from tests.support.virtual_headset import rectangle
from vrlab.core.errors import InputError
from vrlab.session.lab import Lab, lab_from_dict, lab_to_dict, load_lab, save_lab
from vrlab.tracks.placement import Placement

SQUARE = "outline: [[0, 0], [6, 0], [6, 6], [0, 6]]\n"


def test_a_saved_lab_reads_back(tmp_path):
    lab = Lab(
        rectangle(0, 0, 12, 14),
        (rectangle(3, 3, 4, 4),),
        margin=0.6,
        sample_rate=72,
        marks=np.array([[1, 1], [1, 5.5]]),
        alignment=Placement(1.25, -2, math.radians(350)),
        floor=0.02,
        aligned_at="2026-01-05T09:30:00+01:00",
        name="007",
    )
    save_lab(lab, tmp_path / "lab.yaml")
    read = load_lab(tmp_path / "lab.yaml")
    assert lab_to_dict(read) == lab_to_dict(lab) == lab_to_dict(lab_from_dict(lab_to_dict(lab)))
    assert (read.name, read.aligned_at) == ("007", "2026-01-05T09:30:00+01:00")
    assert math.degrees(read.alignment.direction) == pytest.approx(-10)
    assert read.safe_area.area == pytest.approx(10.8 * 12.8 - 2.2**2)
    assert [len(ring) for ring in read.room.safe_edges] == [4, 4]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_outline_saved_by_notepad_is_enough(encoding, tmp_path):
    (tmp_path / "lab.yaml").write_text(f"name: Große Halle\n{SQUARE}", encoding, newline="\r\n")
    lab = load_lab(tmp_path / "lab.yaml")
    assert (lab.name, lab.margin, lab.sample_rate, lab.safe_area.area) == (
        "Große Halle",
        0.5,
        90,
        25,
    )
    assert lab.floor_marks.tolist() == [[0, 0], [6, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE + "margn: 1", r'line 2.*Did you mean "margin"'),
        (SQUARE + "margin: 0,5", r"line 2.*0\.5"),
        (SQUARE + "margin: 50", r"line 2.*cm"),
        (SQUARE + "margin: 0", r"line 2.*outside"),
        (SQUARE + "margin: 3", r"line 2.*no floor"),
        (SQUARE + "version: 2", r"line 2.*Upgrade"),
        (SQUARE + "marks: [[1, 1], [1, 1.2]]", r"line 2.*apart"),
        (SQUARE + "obstacles:\n- [[7, 7], [8, 7], [8, 8]]", r"line 3.*outside the room"),
        (SQUARE + "obstacles: [[1, 1], [2, 1], [2, 2]]", r"line 2.*another pair of brackets"),
        (SQUARE + "marks: [[1, 1], [20, 1]]", r"line 2.*mark 2 lies 14.0 m outside"),
        ("outline: [[0, 0], [6, 6], [6, 0], [0, 6]]", r"line 1.*crosses itself"),
        ("outline: [[0, 0], [6, 0]]", r"line 1.*three corners"),
        ("outline: [[0, 0], [6,5, 0], [6, 6]]", r"line 1.*6\.5"),
        ("outline: [[0, 0], [600, 0], [600, 600]]", r"line 1.*cm"),
        ("margin: 1", "outline"),
    ],
)
def test_a_bad_lab_file_names_the_line_and_the_cure(text, message, tmp_path):
    (tmp_path / "lab.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_lab(tmp_path / "lab.yaml")
