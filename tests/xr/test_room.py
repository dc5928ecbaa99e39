import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.virtual_headset import write_lab
from tests.xr.carried_headset import CarriedHeadset
from vrlab.session.alignment import fit_alignment, in_doubt, remember_doubt
from vrlab.session.lab import load_lab
from vrlab.session.view import Action, Happening
from vrlab.tracks.placement import Placement
from vrlab.workflows.room import lab_files

MARKS = [(0, 0), (0, 4)]
CORNERS = [(-2, -1), (4, -1), (4, 3), (2, 3), (2, 6), (-2, 6)]
PILLAR = [(1, 1), (1.5, 1), (1.5, 1.5), (1, 1.5)]
TRACKER = Placement(0.7, 2.5, math.radians(-115))


def in_tracker(*places):
    return [tuple(TRACKER.to_local(np.array(place, float))) for place in places]


@pytest.fixture
def room(vrlab, monkeypatch, tmp_path):
    """`room("setup", steps)` runs the command with a headset that takes those steps."""
    monkeypatch.chdir(tmp_path)

    def run(command, steps, *options):
        headset = CarriedHeadset(*steps, refreshes=3)
        monkeypatch.setattr(lab_files, "open_tracker", lambda: headset)
        outcome = vrlab("room", command, *options)
        assert headset.closed or not headset.views
        outcome.beeps = sum(len(view.sounds) for view in headset.views)
        return outcome

    return run


@given(st.floats(-20, 20), st.floats(-20, 20), st.floats(-3.1, 3.1))
def test_two_marks_recover_any_alignment(x, y, direction):
    marks = np.array([[1.0, -2.0], [-3.0, 4.0]])
    found = fit_alignment(marks, Placement(x, y, direction).to_local(marks))
    assert (found.x, found.y, found.direction) == pytest.approx((x, y, direction), abs=1e-9)


def test_setup_records_an_l_shaped_room_with_a_pillar(room, tmp_path):
    walk = in_tracker(*MARKS, *CORNERS, (-1.9, -0.9), *PILLAR, PILLAR[0], (0.03, 0))
    outcome = room("setup", walk, "--margin", 0.4, "--rate", 120, "--height", 1.6)
    assert outcome.code == 0, outcome.err
    assert outcome.beeps == len(walk)
    assert "agree to 3 cm" in outcome.out
    lab = load_lab(tmp_path / "lab.yaml")
    assert lab.outline == pytest.approx(np.array(CORNERS), abs=0.005)
    assert np.array(lab.obstacles) == pytest.approx(np.array([PILLAR]), abs=0.005)
    assert lab.marks == pytest.approx(np.array(MARKS), abs=0.005)
    assert vars(lab.alignment) == pytest.approx(vars(TRACKER), abs=0.005)
    assert (lab.margin, lab.sample_rate, lab.floor) == pytest.approx((0.4, 120, 0.1), abs=0.005)


def test_slips_during_setup_are_refused_or_taken_back(room, tmp_path):
    a, b, c, d = in_tracker((-2, -1), (2, -1), (2, 5), (-2, 5))
    first, second, too_near = in_tracker(*MARKS, (0, 0.5))
    steps = [
        *(second, first, a, Happening.RECENTRED),
        *(first, too_near, second, a, a),
        *({"tracked": False}, b, {"tracked": True, "noise": 0.0}, b, {"noise": 0.001}),
        *(b, d, c, a, Action.REDO, Action.REDO, c, d, a, first),
    ]
    outcome = room("setup", steps)
    for refusal in ("recentred", "only 0.50 m from mark 1", "marked already", "crosses itself"):
        assert refusal in outcome.out
    assert outcome.out.count("not tracked") == 2
    outline = load_lab(tmp_path / "lab.yaml").outline
    assert outline == pytest.approx(np.array([(-2, -1), (2, -1), (2, 5), (-2, 5)]), abs=0.005)


@pytest.mark.parametrize("end", [Action.QUIT, Happening.WINDOW_CLOSED, Happening.RUNTIME_LOST])
def test_an_unfinished_setup_writes_nothing(room, tmp_path, end):
    outcome = room("setup", [*in_tracker(*MARKS, *CORNERS, CORNERS[0]), end, *in_tracker((0, 0))])
    assert outcome.code == 2
    assert "nothing was saved" in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_rectangle_says_where_its_marks_go(room, tmp_path):
    outcome = room("rectangle", [], 6, 10)
    lab = load_lab(tmp_path / "lab.yaml")
    assert lab.safe_area.bounds == pytest.approx((-2.5, -4.5, 2.5, 4.5))
    assert lab.marks.tolist() == [[0, -4], [0, 4]]
    assert "3 m from each side wall" in outcome.out
    assert "mark 1, 1 m from the back wall" in outcome.out
    assert not lab.aligned_at
    wide = room("rectangle", [], 14, 4, "--lab", "wide.yaml")
    assert load_lab(tmp_path / "wide.yaml").marks.tolist() == [[-6, 0], [6, 0]]
    assert "mark 1, 1 m from the left wall" in wide.out


@pytest.mark.parametrize("trouble", [{}, Happening.RECENTRED, Happening.RUNTIME_LOST])
def test_an_abandoned_alignment_keeps_what_it_saw(room, tmp_path, trouble):
    lab = write_lab(tmp_path)
    assert room("align", [(0, 0), trouble]).code == 2
    assert bool(in_doubt(lab)) == bool(trouble)


def test_setup_tells_of_a_drift_too_large_to_close_on(room):
    walk = in_tracker(*MARKS, *CORNERS, CORNERS[0], (0.4, 0))
    assert "drifted 0.40 m" in room("setup", walk).out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_aligning_changes_only_the_alignment_and_ends_the_doubt(room, tmp_path, encoding):
    path = tmp_path / "lab.yaml"
    own = "outline: [[-2, -1], [4, -1], [4, 6], [-2, 6]]  # Zoë measured\nmarks: [[0, 0], [0, 4]]\n"
    path.write_text(own, encoding)
    remember_doubt(load_lab(path), "it was recentred")
    assert in_doubt(load_lab(path))
    outcome = room("align", in_tracker((0, 0), (0, 3), (0, 4)))
    assert "3.00 m from the first, but the lab file has them 4.00 m apart" in outcome.out
    assert vars(load_lab(path).alignment) == pytest.approx(vars(TRACKER), abs=0.005)
    assert path.read_text("utf-8").startswith(own)
    assert not in_doubt(load_lab(path))
    assert "half a turn" in room("align", in_tracker((0, 4), (0, 0))).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rectangle", 600, 800], "width must be from 1.5 to 200 m, not 600"),
        (["rectangle", 6, "nan"], "length must be"),
        (["rectangle", 3, 3, "--margin", 2], "leaves no floor"),
        (["rectangle", 6, 8, "--lab", "taken.yaml"], "never overwritten"),
        (["setup", "--lab", "taken.yaml"], "never overwritten"),
        (["setup", "--lab", "absent/lab.yaml"], "cannot be written"),
        (["setup", "--rate", 5], "--rate must be"),
        (["setup", "--height", 170], "--height must be"),
        (["align"], "no such file"),
    ],
)
def test_bad_input_is_refused_before_anyone_walks(room, tmp_path, arguments, message):
    (tmp_path / "taken.yaml").write_text("mine", "utf-8")
    outcome = room(arguments[0], [], *arguments[1:])
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["mine"]
