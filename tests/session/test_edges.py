"""Faults and keys at the edges of trials and runs, and doubts that must not get lost."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.support.virtual_headset import (
    Once,
    VirtualHeadset,
    outcomes,
    pressing,
    rectangle,
    reporting,
    setting,
    walk,
    write_lab,
    write_protocol,
)
from vrlab.core.errors import InputError
from vrlab.recording.reading import read_session
from vrlab.recording.samples import HeadSample
from vrlab.session.alignment import AlignmentCheck, in_doubt, remember_doubt
from vrlab.session.lab import Lab
from vrlab.session.view import Action, DeviceEvent, Happening
from vrlab.tracks.placement import Placement
from vrlab.workflows.replay import choose_attempts

ONE = "{turn: [10]}"


def nothing(headset):
    pass


def test_a_picture_that_stands_still_past_the_end_spoils_the_trial(tmp_path, lab):
    def stall(headset):
        for _ in range(180):
            headset._advance()
        headset._events.append(DeviceEvent(Happening.FOCUS_LOST, "it stood still", 2.0))
        headset.report(Happening.FOCUS_GAINED)

    protocol = write_protocol(tmp_path, factors=ONE)
    _, record = walk(protocol, VirtualHeadset(Once(stall, time=2.0)), tmp_path, lab=lab)
    assert outcomes(record) == [(1, "spoilt"), (1, "finished")]
    stalled, sound = (attempt.quality for attempt in record.attempts)
    assert stalled.dropped_frames == pytest.approx(60, abs=1) and sound.dropped_frames == 0


def test_a_jump_across_the_finishing_distance_does_not_finish_the_trial(tmp_path, lab):
    def leap(headset):
        headset.shift = (1.5 * math.sin(headset.facing), 1.5 * math.cos(headset.facing))

    protocol = write_protocol(tmp_path, factors=ONE, procedure="{duration: 6, end_distance: 2}")
    script = Once(leap, (1, pressing(Action.QUIT)), time=2.0)
    _, record = walk(protocol, VirtualHeadset(script), tmp_path, lab=lab)
    assert [attempt.reason[:9] for attempt in record.attempts] == ["pose-jump"]


def test_a_freeze_at_the_end_of_a_day_is_made_up_that_day(tmp_path, lab):
    protocol = write_protocol(tmp_path, factors=ONE, more="sessions: 2\nrepetitions: 2")
    script = Once(setting(frozen=True), (1, setting(frozen=False)), time=2.8)
    summary, record = walk(protocol, VirtualHeadset(script), tmp_path, lab=lab)
    assert (summary.ending, outcomes(record)) == ("session-over", [(1, "spoilt"), (1, "finished")])


@pytest.mark.parametrize("delay", [0.5, 3.0])
def test_the_last_trial_can_be_redone(tmp_path, lab, delay):
    script = Once(nothing, (delay, pressing(Action.REDO)), time=2.9)
    protocol = write_protocol(tmp_path, factors=ONE)
    summary, record = walk(protocol, VirtualHeadset(script), tmp_path, lab=lab)
    assert (summary.ending, outcomes(record)) == ("complete", [(1, "spoilt"), (1, "finished")])


def test_redo_reaches_back_into_the_previous_run(tmp_path, protocol, lab):
    walk(protocol, VirtualHeadset(), tmp_path, lab=lab, trials=1)
    headset = VirtualHeadset()
    headset.press(Action.REDO)
    _, record = walk(protocol, headset, tmp_path, lab=lab, trials=1)
    assert outcomes(record) == [(1, "spoilt"), (1, "finished")]


def test_a_hook_that_fails_as_the_trial_closes_is_named_as_the_reason(tmp_path, lab):
    (tmp_path / "hook.py").write_text("def react(trial, frame):\n    assert frame.time < 3.005\n")
    timing = "{dwell: 0.5, wait: 0.5, duration: 3.001}"
    protocol = write_protocol(tmp_path, more="hook: hook.py", procedure=timing)
    with pytest.raises(InputError):
        walk(protocol, VirtualHeadset(), tmp_path, lab=lab)
    (attempt,) = read_session(tmp_path / "logs" / "short" / "P1").attempts
    assert attempt.status == "spoilt" and "hook.py" in attempt.reason


def test_a_replay_shows_the_room_of_its_own_run(tmp_path, protocol, lab):
    walk(protocol, VirtualHeadset(), tmp_path, lab=lab, trials=1)
    larger = write_lab(tmp_path, rectangle(-4, -4, 12, 4))
    summary, _ = walk(protocol, VirtualHeadset(), tmp_path, lab=larger, trials=1)
    rooms = [choice().room for choice in choose_attempts(summary.folder, [], ())]
    assert [room.outline[:, 0].max() for room in rooms] == [4, 12]


@pytest.mark.parametrize(("degrees", "passes"), [(2, True), (15, False)])
def test_near_marks_do_not_vouch_for_far_walls(degrees, passes):
    # The corners are 6.7 m from the centre: 2° moves them 0.23 m, and 15° the marks only 0.26 m.
    lab = Lab(rectangle(-1.5, -6.5, 1.5, 6.5), marks=np.array([[0.0, -1], [0, 1]]))
    check = AlignmentCheck(lab, "it was recentred")
    for x, y in Placement(direction=math.radians(degrees)).to_lab(lab.marks):
        finding = check.measure(HeadSample(0, x, y, 1.6, 0, 0, 0, 1, True))
    assert check.passed == passes
    assert ("a corner 1.74 m off" in finding) != passes


def test_a_doubt_follows_the_alignment(tmp_path, lab):
    remember_doubt(lab, "it was recentred")
    assert in_doubt(replace(lab, floor=0.05))
    assert in_doubt(replace(lab, margin=1.0, path=tmp_path / "copy.yaml"))
    assert not in_doubt(replace(lab, aligned_at="fixed"))


@pytest.mark.parametrize("writable", [True, False])
def test_a_doubt_that_cannot_be_kept_is_told(tmp_path, protocol, lab, writable):
    lab = lab if writable else replace(lab, path=Path(tmp_path, "gone", "lab.yaml"))
    script, said = Once(reporting(Happening.RECENTRED), (1, pressing(Action.QUIT))), []
    walk(protocol, VirtualHeadset(script), tmp_path, lab=lab, report=said.append)
    assert any("could not be noted" in line for line in said) != writable
