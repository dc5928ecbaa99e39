"""Every fault, through the device interface."""

import errno
import math
import shutil
import signal
import time
from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

from tests.support.virtual_headset import (
    Once,
    VirtualHeadset,
    outcomes,
    pressing,
    reporting,
    setting,
    walk,
    write_lab,
    write_protocol,
)
from vrlab.core.errors import InputError
from vrlab.recording import files
from vrlab.recording.reading import find_sessions, read_session
from vrlab.session.alignment import in_doubt
from vrlab.session.lab import load_lab, save_lab
from vrlab.session.view import Action, Happening, Phase

REQUEUED = [(1, "spoilt"), (2, "finished"), (3, "finished"), (1, "finished")]
RESUME, QUIT = pressing(Action.RESUME), pressing(Action.QUIT)


def between(headset, start, end):
    frames = [frame.view for frame in headset.log if start <= frame.time <= end]
    assert frames
    return frames


def event_names(record):
    return [event.name for event in record.events()]


def lead_to(x, y):
    return setting(obedient=False, target=(x, y), speed=0.0)


def assert_stopped(headset, start, end):
    for view in between(headset, start, end):
        assert view.phase in (Phase.STOPPED, Phase.PAUSED) and "stand still" in view.message
        assert view.crowd is None and view.poles == ()
    assert any(name == "stand-still" and time <= start for time, name in headset.heard())


@pytest.mark.parametrize(
    ("name", "fault", "cure", "within"),
    [
        ("tracking-lost", setting(tracked=False), setting(tracked=True), 0.15),
        ("tracking-lost", setting(sampling=False), setting(sampling=True), 0.6),
        ("tracking-frozen", setting(frozen=True), setting(frozen=False), 0.35),
        ("focus-lost", reporting(Happening.FOCUS_LOST), reporting(Happening.FOCUS_GAINED), 0.04),
        (
            "headset-removed",
            reporting(Happening.HEADSET_REMOVED),
            reporting(Happening.HEADSET_WORN),
            0.04,
        ),
        ("stop-key", pressing(Action.STOP), RESUME, 0.04),
        ("paused", pressing(Action.PAUSE), RESUME, 0.04),
    ],
)
def test_a_passing_fault_stops_the_walk_and_requeues_the_trial(
    name, fault, cure, within, protocol, lab, tmp_path
):
    script = Once(fault, (6, cure))
    headset = VirtualHeadset(script)
    summary, record = walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, script.at + within, script.at + 6)
    assert outcomes(record) == REQUEUED and summary.ending == "complete"
    spoilt = record.attempts[0]
    assert spoilt.reason.startswith(name) and name in [event.name for event in spoilt.events()]
    assert spoilt.head().time[-1] >= 0.99 and spoilt.stimulus().time[-1] >= 1
    assert [sound for _, sound in headset.heard()][1:3] == ["stand-still", "carry-on"]


def test_resume_does_not_overrule_lost_tracking(protocol, lab, tmp_path):
    script = Once(setting(tracked=False), (1, RESUME), (4, QUIT))
    headset = VirtualHeadset(script)
    walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, script.at + 0.2, math.inf)
    assert headset.log[-1].status.tracking == "lost"


def test_a_blink_of_the_tracker_is_recorded_and_stops_nothing(protocol, lab, tmp_path):
    script = Once(setting(tracked=False), (0.06, setting(tracked=True)))
    _, record = walk(protocol, VirtualHeadset(script), tmp_path, lab=lab, trials=1)
    (attempt,) = record.attempts
    assert (attempt.status, attempt.quality.gaps) == ("finished", 1)
    assert attempt.quality.longest_gap == pytest.approx(7 / 90, abs=1e-4)
    assert len(attempt.head().time) - len(attempt.track().time) == 6


def test_a_stalled_computer_is_a_gap_and_no_jump(protocol, lab, tmp_path):
    stall = setting(sampling=False, samples_a_frame=80)
    script = Once(stall, (0.1, setting(sampling=True, samples_a_frame=3)))
    _, record = walk(protocol, VirtualHeadset(script), tmp_path, lab=lab, trials=1)
    assert outcomes(record) == [(1, "finished")]
    assert record.attempts[0].quality.longest_gap == pytest.approx(0.9)


def test_a_desktop_walker_may_stand_still_and_spin(protocol, tmp_path):
    script = Once(setting(obedient=False, speed=0.0), (1, setting(facing=3.0)))
    _, record = walk(protocol, VirtualHeadset(script, name="desktop"), tmp_path, trials=1)
    assert outcomes(record) == [(1, "finished")]


def test_a_freeze_just_before_the_end_takes_the_trial_back(protocol, lab, tmp_path):
    script = Once(setting(frozen=True), (1, setting(frozen=False)), time=2.85)
    _, record = walk(protocol, VirtualHeadset(script), tmp_path, lab=lab)
    assert outcomes(record) == REQUEUED and "frozen" in record.attempts[0].reason


def test_a_headset_that_starts_on_the_desk(protocol, lab, tmp_path):
    def script(headset, view, status):
        if 3 <= headset.now < 3.02:
            vars(headset).update(x=2.0, y=3.0, tracked=True)
            headset.report(Happening.HEADSET_WORN)

    headset = VirtualHeadset(script)
    headset.tracked = False
    headset.report(Happening.HEADSET_REMOVED)
    _, record = walk(protocol, headset, tmp_path, lab=lab, trials=1)
    assert outcomes(record) == [(1, "finished")] and "pose-jump" not in event_names(record)


def turn_tracker(headset):
    headset.facing += math.radians(16)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("pose-jump", setting(shift=(1.0, 0.0))),
        ("pose-jump", turn_tracker),
        ("recentred", reporting(Happening.RECENTRED)),
    ],
)
def test_after_a_jump_nobody_walks_until_both_marks_are_found(name, fault, protocol, lab, tmp_path):
    script = Once(
        fault,
        (1, setting(shift=(0.0, 0.0))),
        (4, RESUME),  # not on a mark
        (5, lead_to(0, 0)),
        (10, RESUME),
        (11, lead_to(0, 2)),
        (14, RESUME),
        (14.1, setting(obedient=True)),
    )
    headset = VirtualHeadset(script)
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, script.at + 0.04, script.at + 14)
    assert all(view.boundary == 0 for view in between(headset, script.at + 0.04, script.at + 14))
    assert outcomes(record) == REQUEUED and record.attempts[0].reason.startswith(name)
    assert event_names(record).count("mark-checked") == 3
    assert not in_doubt(lab, record.events())


def test_a_shifted_room_stays_shut_until_it_is_realigned(protocol, lab, tmp_path):
    marks = [(1, lead_to(0, 0)), (6, RESUME), (7, lead_to(0, 2)), (10, RESUME), (15, QUIT)]
    script = Once(setting(shift=(1.0, 0.0)), *marks)
    headset = VirtualHeadset(script)
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, script.at + 0.04, math.inf)
    assert any("1.00 m off" in frame.status.advice for frame in headset.log)

    def only_stands(participant):
        waiting = VirtualHeadset(lambda one, *_: one.now > 5 and one.press(Action.QUIT))
        walk(protocol, waiting, tmp_path, lab=lab, participant=participant)
        return waiting.phases() == ["stopped"]

    assert "jumped" in in_doubt(lab) and only_stands("P2")
    (tmp_path / "lab.yaml.doubt").unlink()
    assert only_stands("P1")

    save_lab(replace(lab, aligned_at=datetime.now().isoformat()), lab.path)
    _, record = walk(protocol, VirtualHeadset(), tmp_path, lab=load_lab(lab.path))
    assert outcomes(record) == REQUEUED


@pytest.mark.parametrize("aligned_at", ["", "last week"])
def test_nobody_walks_in_a_room_that_was_never_aligned(protocol, tmp_path, aligned_at):
    lab = write_lab(tmp_path, aligned_at=aligned_at)
    with pytest.raises(InputError, match=r"lab\.yaml: has not been aligned.*vrlab room align"):
        walk(protocol, VirtualHeadset(), tmp_path, lab=lab)
    assert not (tmp_path / "logs").exists()
    assert walk(protocol, VirtualHeadset(name="desktop"), tmp_path, lab=lab)[0].finished == 3


@pytest.mark.parametrize("cause", ["a night", "a restart"])
def test_the_marks_are_checked_before_anyone_walks_after(cause, protocol, lab, tmp_path):
    if cause == "a night":
        lab = write_lab(tmp_path, aligned_at=str(datetime.now() - timedelta(hours=13)))
    else:
        lost = VirtualHeadset(Once(reporting(Happening.RUNTIME_LOST)))
        walk(protocol, lost, tmp_path, lab=lab, participant="P0")
    steps = [(5, RESUME), (6, lead_to(0, 2)), (10, RESUME), (11, setting(obedient=True))]

    def script(headset, view, status):
        if steps and headset.now > steps[0][0]:
            steps.pop(0)[1](headset)

    headset = VirtualHeadset(script)
    summary, record = walk(protocol, headset, tmp_path, lab=lab)
    assert {view.phase for view in between(headset, 0, 10)} == {Phase.STOPPED}
    assert event_names(record).count("mark-checked") == 2 and summary.finished == 3


def test_a_recentre_while_tracking_is_lost_is_noticed(protocol, lab, tmp_path):
    script = Once(
        setting(tracked=False), (9, setting(tracked=True, shift=(-3.0, -3.0))), (15, QUIT)
    )
    headset = VirtualHeadset(script)
    walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, script.at + 0.2, math.inf)
    assert in_doubt(lab)


def test_walking_at_a_wall(tmp_path, lab):
    protocol = write_protocol(tmp_path, procedure="{duration: 6.5}")

    def script(headset, view, status):
        if (status.trial, status.attempt, view.phase) == (1, 1, Phase.WALK):
            wall = 3.5 * math.copysign(1, view.placement.x)
            headset.target = (1.2 * wall, 0) if view.trial_time > 1.5 else None

    headset = VirtualHeadset(script)
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    assert outcomes(record) == REQUEUED and record.attempts[0].reason.startswith("margin")
    stop = next(frame for frame in headset.log if frame.view.phase is Phase.STOPPED)
    assert 3.5 < abs(stop.at[0]) < 3.54
    assert stop.view.warning and "wall" in stop.view.message and stop.view.crowd is None
    assert [sound.stem for sound in stop.view.sounds] == ["wall"]
    fading = [view.boundary for view in between(headset, stop.time - 1.6, stop.time)]
    assert fading[0] == 0 and fading[-15] == 1 and 0.3 < fading[-30] < 0.7
    assert record.attempts[0].quality.boundary_seconds == pytest.approx(1.45, abs=0.15)
    assert [name for _, name in headset.heard()].count("wall") == 1
    assert max(abs(x) for x, _ in headset.path) < 3.55


def test_someone_who_walks_on_past_the_warning_hears_it_again(protocol, lab, tmp_path):
    def script(headset, view, status):
        headset.target = (3.9, 0) if headset.now < 8 else (3.9 + (headset.now - 8) / 10, 0)
        if headset.now > 11:
            headset.press(Action.QUIT)

    headset = VirtualHeadset(script)
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    assert [name for _, name in headset.heard()].count("wall") >= 2
    assert "margin" in event_names(record)


def test_nothing_loads_while_the_participant_comes_to_a_halt(protocol, lab, tmp_path):
    headset, loaded = VirtualHeadset(), []
    headset.prepare = lambda scenery: loaded.append(headset.now)
    walk(protocol, headset, tmp_path, lab=lab, trials=2)
    end = next(time for time, sound in headset.heard() if sound == "end")
    assert loaded[1] - end == pytest.approx(1, abs=0.1)


def test_the_boundary_stays_out_of_ordinary_trials(protocol, lab, tmp_path):
    headset = VirtualHeadset()
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    assert [one.quality.boundary_seconds for one in record.attempts] == [0, 0, 0]
    assert "stopped" not in headset.phases()


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("runtime-lost", reporting(Happening.RUNTIME_LOST)),
        ("window-closed", reporting(Happening.WINDOW_CLOSED)),
        ("quit", QUIT),
        ("ctrl-c", lambda headset: signal.raise_signal(signal.SIGINT)),
    ],
)
def test_a_fault_that_ends_the_run_leaves_it_resumable(name, fault, protocol, tmp_path):
    lab = write_lab(tmp_path, aligned_at="fixed")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    script = Once(fault)
    headset = VirtualHeadset(script)
    try:
        summary, record = walk(protocol, headset, tmp_path, lab=lab)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (summary.ending, summary.remaining) == (name, 3) and headset.closed
    assert_stopped(headset, script.at + 0.04, script.at + 3)
    assert record.attempts[0].reason == name and name in event_names(record)
    _, record = walk(protocol, VirtualHeadset(), tmp_path, lab=lab)
    assert outcomes(record) == REQUEUED


def test_a_request_to_terminate_warns_the_participant_first(protocol, lab, tmp_path):
    script = Once(lambda headset: signal.getsignal(signal.SIGTERM)(signal.SIGTERM, None))
    headset = VirtualHeadset(script)
    summary, record = walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, script.at + 0.04, script.at + 3)
    assert summary.ending == "ctrl-c" and "SIGTERM" in record.attempts[0].reason
    assert headset.log[-1].status.closing and not headset.log[0].status.closing
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_a_hook_that_fails_stops_the_participant_first(tmp_path, lab):
    (tmp_path / "hook.py").write_text(
        "def react(trial, frame):\n    1 / int(frame.head[0] < 0.5)\n"
    )
    protocol = write_protocol(tmp_path, more="hook: hook.py")

    def script(headset, view, status):
        if view.phase is Phase.WALK:
            headset._wanted += 1

    headset = VirtualHeadset(script)
    with pytest.raises(InputError, match=r"hook\.py"):
        walk(protocol, headset, tmp_path, lab=lab)
    assert_stopped(headset, headset.now - 2.9, math.inf)
    (attempt,) = read_session(find_sessions([tmp_path])[0]).attempts
    assert attempt.status == "spoilt" and "ZeroDivisionError" in attempt.reason


def test_a_device_that_breaks_loses_no_data(protocol, lab, tmp_path):
    def burst(headset):
        headset.present = headset.wait_frame = None
        raise RuntimeError("driver crashed")

    with pytest.raises(RuntimeError, match="driver crashed"):
        walk(protocol, VirtualHeadset(Once(burst)), tmp_path, lab=lab)
    (attempt,) = read_session(find_sessions([tmp_path])[0]).attempts
    assert attempt.status == "spoilt" and attempt.head().time[-1] == pytest.approx(1)


@pytest.mark.parametrize("reserve_helps", [True, False])
def test_a_disk_that_fills_in_a_trial(reserve_helps, protocol, lab, tmp_path, monkeypatch):
    reserve = tmp_path / "logs" / "short" / "P1" / ".reserve"
    full = []

    class Filling(files.FileIO):
        def write(self, content):
            if full and (reserve.exists() or not reserve_helps):
                if len(content) > 20 and full.pop():
                    full.append(False)
                    return super().write(content[:20])
                full.append(False)
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(content)

    def wait_for_the_writer(headset):
        while reserve.exists():
            time.sleep(0.01)

    monkeypatch.setattr(files, "FileIO", Filling)
    said = []

    def fill(headset):
        while not (reserve.parent / "trial-001-attempt-1" / "result.json").exists():
            time.sleep(0.01)
        full.append(True)

    script = Once(fill, (0.2, wait_for_the_writer), trial=2)
    headset = VirtualHeadset(script)
    summary, record = walk(protocol, headset, tmp_path, lab=lab, report=said.append)
    assert summary.ending == "disk-full"
    assert_stopped(headset, script.at + 0.3, math.inf)
    cut = "spoilt" if reserve_helps else "interrupted"
    assert outcomes(record) == [(1, "finished"), (2, cut)]
    if reserve_helps:
        assert "disk-full" in event_names(record) and record.attempts[1].quality.gaps == 0
    full.clear()
    _, record = walk(protocol, VirtualHeadset(), tmp_path, lab=lab)
    assert outcomes(record)[2:] == [(3, "finished"), (2, "finished")]


def test_no_trial_starts_on_a_nearly_full_disk(protocol, lab, tmp_path, monkeypatch):
    def fill(headset):
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**6))

    summary, record = walk(protocol, VirtualHeadset(Once(fill)), tmp_path, lab=lab)
    assert summary.ending == "disk-full" and outcomes(record) == [(1, "finished")]
