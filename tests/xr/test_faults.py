"""One session on Monado through every fault that Monado can make, until it is complete."""

from datetime import datetime

import pandas as pd
import pytest

from tests.support.monado import run_scenario
from tests.xr.optics import validation_errors
from tests.xr.participant import Run, read_rows, shows_warning
from tests.xr.surveyor import mark_places
from vrlab.recording.reading import find_sessions, read_session
from vrlab.session.lab import load_lab

pytestmark = pytest.mark.realtime

MARKS = [(0, -0.8), (0, 0.8)]
LAB = f"""
outline: [[-1.5, -3.5], [1.5, -3.5], [1.5, 3.5], [-1.5, 3.5]]
marks: [[0, -0.8], [0, 0.8]]
alignment: {{at: "{datetime.now().isoformat()}"}}
"""
# A trial ends by distance, so it waits for its fault however slow the machine is.
PROTOCOL = """
repetitions: 2
practice: 0
crowd:
  speed: 1.0
  body: pole
  pole: {colour: blue}
  groups:
    pair: {count: 2, arc: {radius: 2, eccentricities: [-15, 15]}}
procedure: {dwell: 0.2, wait: 0.2, duration: 100, end_distance: 3.5}
"""


def walk_at_the_wall(run):
    _, (x, y, direction) = run.start_trial()
    calm = not shows_warning(run.rig.eyes())
    wall = -1.2 if x > 0 else 1.2  # the farther one; the margin is at 1.0
    run.head.move(lambda t: (x + (wall - x) * t / 2, y, direction), 2)
    run.see_warning()
    run.head.arrive()
    return calm


def freeze(run):
    run.walk(run.start_trial()[1], metres=0.5)
    run.head.arrive()
    run.head.frozen = True
    run.expect("tracking-frozen")
    run.see_warning()
    run.head.frozen = False


def check_mark(run, mark):
    run.head.go_to(*mark)
    run.head.settle()
    run.rig.press("c")
    return run.expect("mark-checked")["detail"]


def recentre(run):
    """With its event; Monado leaves STAGE in place, so the marks are found where they belong."""
    run.start_trial()
    run.rig.recentre()
    run.expect("recentred")
    run.see_warning()
    return [check_mark(run, mark) for mark in MARKS]


def jump(run):
    """A recentre without its event: the tracker's origin moves by a metre."""
    run.start_trial()
    run.head.tracker = (0.0, 1.0, 0.0)
    run.expect("pose-jump")
    run.see_warning()
    return check_mark(run, MARKS[0])


def go_through_faults(rig):
    (rig.folder / "lab.yaml").write_text(LAB, "utf-8")
    (rig.folder / "faults.yaml").write_text(PROTOCOL, "utf-8")
    rig.start_monado()
    run = Run(rig, "faults.yaml", "P1")
    seen = {"calm": walk_at_the_wall(run)}
    freeze(run)
    seen["marks"] = recentre(run)
    seen["mark after jump"] = jump(run)
    rig.press("q", "Return")
    seen["runs"] = [run.program.finish()]

    seen["align"] = mark_places(rig, rig.vrlab("room", "align"), MARKS)
    run = Run(rig, "faults.yaml", "P1")
    run.walk(run.start_trial()[1], metres=2, speed=0.8)
    run.program.wait_for(lambda: rig.head.seconds_moved > 1, "the walk")
    rig.kill_monado()
    seen["runs"].append(run.program.finish())

    rig.start_monado()
    run = Run(rig, "faults.yaml", "P1")
    run.see_warning()
    seen["marks after restart"] = [check_mark(run, mark) for mark in MARKS]
    finished = 0
    while finished < 2:
        run.walk(run.start_trial()[1], metres=3.6, speed=1.5)
        finished += run.expect("end-cue", "placed", take=False)["event"] == "end-cue"
    seen["runs"].append(run.program.finish())
    return seen


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("faults")


@pytest.fixture(scope="module")
def seen(folder):
    return run_scenario(go_through_faults, folder)


@pytest.fixture(scope="module")
def record(seen, folder):
    (session,) = find_sessions([folder / "logs"])
    return read_session(session)


def spoilt_by(record, fault):
    attempt = next(one for one in record.attempts if one.reason.startswith(fault))
    assert attempt.status == "spoilt"
    assert len(attempt.head().time) > 0, "its data are kept"
    return attempt


def events_of_run(record, number):
    rows = read_rows(record.folder / "runs" / f"run-{number:03}-events.csv")
    return [row["event"] for row in rows]


def test_walking_at_a_wall_brings_the_boundary_then_a_stop_at_the_margin(seen, record):
    assert seen["calm"], "no warning showed before there was cause"
    attempt = spoilt_by(record, "margin")
    names = [event.name for event in attempt.events()]
    assert "margin" in names
    head = pd.read_csv(attempt.folder / "head.csv")
    crossed = head.time[head.x.abs() > 1.0].min()
    # The first frame to start after the crossing has no crowd.
    assert (attempt.frames().started > crossed + 0.06).sum() <= 1
    assert attempt.end >= crossed - 0.02
    near = head.time[head.x.abs() > 0.9].min()
    if ((attempt.frames().started > near) & (attempt.frames().started < crossed)).any():
        assert names.index("boundary-shown") < names.index("margin")


def test_a_frozen_pose_spoils_the_attempt_and_the_session_goes_on_by_itself(record):
    assert spoilt_by(record, "tracking-frozen").head().tracked.all(), "the runtime never said so"
    events = events_of_run(record, 1)
    after = events[events.index("tracking-frozen") :]
    assert after.index("tracking-regained") < after.index("begin") < after.index("resumed")


def test_after_a_recentre_nobody_walks_until_both_marks_are_found(seen, record):
    spoilt_by(record, "recentred")
    assert seen["marks"] == ["Mark 1 was 0.00 m off.", "Mark 2 was 0.00 m off."]
    events = events_of_run(record, 1)
    assert "placed" not in events[events.index("recentred") : events.index("alignment-verified")]


def test_after_a_jump_nobody_walks_until_the_room_is_aligned_again(seen, record, folder):
    assert "1.00 m" in spoilt_by(record, "pose-jump").reason
    assert seen["mark after jump"] == "Mark 1 was 1.00 m off."
    events = events_of_run(record, 1)
    assert "placed" not in events[events.index("pose-jump") :]
    assert "off by 1.00 m" in seen["align"]["output"]
    alignment = load_lab(folder / "lab.yaml").alignment
    assert (alignment.x, alignment.y, alignment.direction) == pytest.approx((0, 1, 0), abs=0.01)


def test_a_killed_runtime_ends_the_run_with_a_message_and_keeps_the_walk(seen, record):
    killed = seen["runs"][1]
    assert killed["code"] == 2
    assert "resumes" in killed["output"]
    assert "Traceback" not in killed["output"]
    assert spoilt_by(record, "runtime-lost").track().xy[-1, 1] > 0.7


def test_after_the_runtime_restarts_nobody_walks_until_both_marks_are_found(seen, record):
    assert seen["marks after restart"] == ["Mark 1 was 0.00 m off.", "Mark 2 was 0.00 m off."]
    events = events_of_run(record, 3)
    assert events.index("alignment-verified") < events.index("placed")


def test_the_session_resumes_and_completes_with_each_trial_once(seen, record):
    assert [run["code"] for run in seen["runs"]] == [0, 2, 0]
    assert "The session is complete" in seen["runs"][2]["output"]
    assert sorted(one.trial for one in record.attempts if one.status == "finished") == [1, 2]
    for run in seen["runs"]:
        assert validation_errors(run["output"]) == []
