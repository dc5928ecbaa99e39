import math
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest

from tests.support.virtual_headset import (
    Once,
    VirtualHeadset,
    outcomes,
    pressing,
    setting,
    walk,
    write_protocol,
)
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import order_trials
from vrlab.session import cues
from vrlab.session.view import Action, Phase
from vrlab.stimulus.building import build_stimulus

ALL_FINISHED = [(1, "finished"), (2, "finished"), (3, "finished")]


def desktop(script=None, **options):
    return VirtualHeadset(script, name="desktop", **options)


def first_time(headset, phase):
    return next(frame.time for frame in headset.log if frame.view.phase is phase)


def test_a_trial_goes_through_its_phases_on_time(protocol, tmp_path):
    headset = desktop()
    summary, record = walk(protocol, headset, tmp_path)
    assert headset.phases() == ["approach", "orient", "wait", "walk"] * 3 + ["finished"]
    assert (summary.ending, summary.finished, summary.remaining) == ("complete", 3, 0)
    assert outcomes(record) == ALL_FINISHED and headset.closed and len(headset.prepared) == 3
    appear = first_time(headset, Phase.WAIT)
    assert appear - first_time(headset, Phase.ORIENT) == pytest.approx(0.5)
    (begin, first), (end, second) = headset.heard()[:2]
    assert (first, second) == ("begin", "end")
    assert (begin - appear, end - begin) == pytest.approx((0.5, 3))
    for frame in headset.log:
        view = frame.view
        assert (view.crowd is not None) == (view.phase in (Phase.WAIT, Phase.WALK))
        assert len(view.poles) == 2 or view.phase is not Phase.ORIENT
        assert len(view.poles) <= 1 or view.phase is Phase.ORIENT


def test_an_open_floor_is_walked_back_and_forth(protocol, tmp_path):
    _, record = walk(protocol, desktop(), tmp_path)
    assert [one.placement.direction for one in record.attempts] == [0, pytest.approx(math.pi), 0]
    for attempt in record.attempts:
        xy = attempt.track().xy
        assert math.hypot(*xy[0]) <= 0.25
        assert xy[-1] - xy[0] == pytest.approx((0, 2.75), abs=0.05)


def test_the_recording_holds_what_was_shown_and_walked(protocol, lab, tmp_path):
    headset = VirtualHeadset()
    _, record = walk(protocol, headset, tmp_path, lab=lab, trials=1)
    (attempt,) = record.attempts
    views = [frame.view for frame in headset.log if frame.view.crowd is not None]
    shown, head = attempt.shown(), attempt.head()
    assert shown.time == pytest.approx([view.trial_time for view in views])
    drawn = np.array([view.crowd.position for view in views])
    np.testing.assert_allclose(attempt.placement.to_lab(shown.position), drawn, atol=1e-5)
    first = round(first_time(headset, Phase.WAIT) * 90) - 1
    walked = headset.path[first : first + len(head.time)]
    np.testing.assert_allclose(head.position[:, :2], walked, atol=1e-5)
    np.testing.assert_allclose(head.time, np.arange(-45, 271) / 90, atol=1e-5)
    np.testing.assert_allclose(attempt.frames().position, head.position[:-1:3], atol=1e-5)
    assert [event.name for event in attempt.events()] == [
        "appear", "begin", "onset", "end-cue", "end",
    ]  # fmt: skip
    stimulus = build_stimulus(order_trials(protocol, participant="P1")[0])
    assert (attempt.facts, attempt.scenery) == (stimulus.facts, stimulus.scenery)
    assert attempt.procedure == stimulus.procedure
    assert (record.source, record.analysis) == ("human", protocol.analysis)


@pytest.mark.parametrize("hook", ["", "def react(trial, frame):\n    frame.scale[:] = 1\n"])
def test_slow_frames_leave_the_neighbours_tracks_exact(hook, tmp_path):
    (tmp_path / "hook.py").write_text(hook)
    protocol = write_protocol(tmp_path, more="hook: hook.py" if hook else "")
    _, record = walk(protocol, desktop(samples_a_frame=81), tmp_path, trials=1)
    (attempt,) = record.attempts
    crowd = attempt.stimulus()
    np.testing.assert_allclose(crowd.time, np.arange(-15, 91) / 30, atol=1e-9)
    true = build_stimulus(order_trials(protocol, participant="P1")[0]).motion(crowd.time)
    np.testing.assert_allclose(crowd.position, true.position, atol=1e-5)
    np.testing.assert_allclose(crowd.heading, true.heading, atol=1e-5)
    quality = attempt.quality
    # A frame lasts 27 refreshes, and the last, at 2.2 s, lasts 24 until End.
    assert (attempt.end, quality.frames, quality.dropped_frames) == (3, 4, 3 * 26 + 23)
    assert (quality.true_onset, quality.onset_delay) == pytest.approx((2.2, 0.7))
    assert quality.sample_rate == pytest.approx(90, abs=0.01)


def test_a_trial_ends_at_the_sample_that_passes_the_distance(tmp_path):
    protocol = write_protocol(tmp_path, procedure="{duration: 9, end_distance: 2}")
    _, record = walk(protocol, desktop(samples_a_frame=20), tmp_path, trials=1)
    (attempt,) = record.attempts
    track = attempt.track()
    assert np.interp(attempt.end, track.time, np.hypot(*track.xy.T)) == pytest.approx(2, abs=0.012)
    assert attempt.end <= attempt.stimulus().time[-1] < attempt.end + 0.04


@pytest.mark.parametrize(
    ("start_by", "action", "starts"),
    [("button", Action.BUTTON, True), ("key", Action.START, True), ("key", Action.BUTTON, False)],
)
def test_starting_by_button_or_key(start_by, action, starts, tmp_path):
    def script(headset, view, status):
        if view.phase is Phase.APPROACH and headset.now < 0.3:
            headset.press(action)  # not yet at the pole
        if 5 <= headset.now < 5.02:
            headset.press(action)
        if headset.now > 12:
            headset.press(Action.QUIT)

    headset = desktop(script)
    protocol = write_protocol(tmp_path, procedure=f"{{start_by: {start_by}, duration: 3}}")
    _, record = walk(protocol, headset, tmp_path)
    assert len(record.attempts) == starts
    assert not starts or first_time(headset, Phase.WAIT) == pytest.approx(5.05, abs=0.04)


def test_nothing_starts_while_the_participant_looks_away(protocol, tmp_path):
    def script(headset, view, status):
        if headset.now < 6:
            headset._wanted = math.radians(40)

    headset = desktop(script)
    walk(protocol, headset, tmp_path, trials=1)
    assert 6.5 < first_time(headset, Phase.WAIT) < 6.7


def test_instructions_practice_rests_and_sessions(tmp_path):
    design = "instructions: Follow them.\nrepetitions: 2\nsessions: 2\n"
    protocol = write_protocol(tmp_path, practice=1, more=design + "rest: {every: 2, seconds: 7}")
    headset = desktop()
    summary, record = walk(protocol, headset, tmp_path)
    assert (summary.ending, summary.finished, summary.remaining) == ("session-over", 4, 4)
    assert [one.facts.practice for one in record.attempts] == [True, False, False, False]
    marks = [phase for phase in headset.phases() if phase in ("instructions", "rest", "walk")]
    assert marks == ["instructions", "walk", "walk", "walk", "rest", "walk"]
    assert headset.log[0].view.message.startswith("Follow them.")
    rest = [frame.time for frame in headset.log if frame.view.phase is Phase.REST]
    assert rest[-1] - rest[0] == pytest.approx(7, abs=0.1)

    walk(protocol, desktop(), tmp_path, trials=3)
    resumed = desktop()
    summary, record = walk(protocol, resumed, tmp_path)
    assert resumed.phases()[0] == "instructions" and "rest" not in resumed.phases()
    assert summary.ending == "complete"
    assert outcomes(record) == [(number, "finished") for number in range(1, 9)]


def test_the_labs_own_sounds_are_played_and_kept(tmp_path):
    shutil.copy(cues.BEEP, tmp_path / "los.wav")
    sounds = "{appear: beep, begin: los.wav, end: none}"
    protocol = write_protocol(tmp_path, procedure=f"{{duration: 3, sounds: {sounds}}}")
    headset = desktop()
    _, record = walk(protocol, headset, tmp_path, trials=1)
    assert [name for _, name in headset.heard()] == ["beep", "los", "finished"]
    assert (record.folder / record.companions["los.wav"]).read_bytes() == cues.BEEP.read_bytes()


def test_a_waiting_pole_shows_before_its_trial(tmp_path):
    def script(headset, view, status):
        if view.phase is Phase.ORIENT and headset.now > 4:
            headset.press(Action.BUTTON)

    headset = desktop(script)
    walk(load_protocol("rio2014-exp2"), headset, tmp_path, trials=1)
    view = next(frame.view for frame in headset.log if frame.view.phase is Phase.ORIENT)
    assert view.crowd_waiting and len(view.poles) == 1
    assert view.placement.to_local(view.crowd.position)[0] == pytest.approx((0, 3), abs=1e-6)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (lambda: Once(pressing(Action.REDO)), [(1, "spoilt"), *ALL_FINISHED]),
        (lambda: Once(pressing(Action.SKIP)), [(1, "skipped"), *ALL_FINISHED[1:]]),
        (lambda: Once(setting(), (2.3, pressing(Action.REDO))), [(1, "spoilt"), *ALL_FINISHED]),
        (
            lambda: Once(setting(), (2.3, pressing(Action.SKIP))),
            [(1, "finished"), (2, "skipped"), (3, "finished")],
        ),
        (
            lambda: Once(pressing(Action.SKIP), (0.2, pressing(Action.REDO))),
            [(1, "spoilt"), *ALL_FINISHED],
        ),
        (
            lambda: Once(pressing(Action.JUMP, "turn 10")),
            [(1, "spoilt"), (3, "finished"), (2, "finished"), (1, "finished")],
        ),
    ],
    ids=["redo", "skip", "redo the last", "skip the next", "undo a skip", "jump"],
)
def test_the_experimenters_keys(script, expected, protocol, tmp_path):
    summary, record = walk(protocol, desktop(script()), tmp_path)
    assert outcomes(record) == expected and summary.remaining == 0
    for attempt in record.attempts:
        assert ("by the experimenter" in attempt.reason) == (attempt.status != "finished")
        attempt.head(), attempt.frames(), attempt.stimulus(), attempt.shown()


def test_a_skip_that_was_undone_is_still_due_after_a_resume(protocol, tmp_path):
    keys = [(0.2, pressing(Action.REDO)), (0.4, pressing(Action.QUIT))]
    walk(protocol, desktop(Once(pressing(Action.SKIP), *keys)), tmp_path)
    _, record = walk(protocol, desktop(), tmp_path)
    assert (1, "finished") in outcomes(record)


def test_a_headset_session_cannot_jump(protocol, lab, tmp_path):
    headset = VirtualHeadset(Once(pressing(Action.JUMP, "turn 10")))
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    assert outcomes(record) == ALL_FINISHED and headset.log[0].status.conditions == ()


def test_notes_are_kept_as_text(protocol, tmp_path):
    notes = [pressing(Action.NOTE, 'Zoë said "oops", twice\nor more'), pressing(Action.NOTE, "=A1")]
    _, record = walk(protocol, desktop(Once(notes[0], (2.2, notes[1]))), tmp_path, trials=2)
    kept = [(event.trial, event.detail) for event in record.events() if event.name == "note"]
    assert kept == [(1, 'Zoë said "oops", twice or more'), (2, "'=A1")]
    assert record.attempts[0].events()[2].name == "note"


def test_the_status_follows_the_session(protocol, tmp_path):
    def wait_for_the_writer(headset, view, status):
        if status.trial == 2 and not status.last_result:
            time.sleep(0.05)

    headset = desktop(wait_for_the_writer)
    walk(protocol, headset, tmp_path)
    statuses = [frame.status for frame in headset.log if frame.view.phase is Phase.WALK]
    last = statuses[-1]
    assert (last.participant, last.trial, last.trials, last.attempt) == ("P1", 3, 3, 1)
    assert (last.factors, last.tracking, last.dropped_frames) == ({"turn": 10}, "good", 0)
    assert (last.sample_rate, last.frame_rate) == pytest.approx((90, 30))
    assert "finished: 90.0 Hz, longest gap 11 ms, 0 dropped frames" in last.last_result
    left = [status.seconds_left for status in statuses]
    assert left == sorted(left, reverse=True) and left[0] > 3 * left[-1]
    assert len(last.conditions) == 3


@pytest.mark.parametrize("sound", ["yes", "no"])
def test_a_device_that_cannot_speak_is_announced_before_the_first_trial(sound, tmp_path):
    device, said = VirtualHeadset(name="desktop"), []
    device.info = replace(device.info, details={"sound": sound})
    walk(write_protocol(tmp_path), device, tmp_path, trials=1, report=said.append)
    assert ("no sound output" in said[0]) == (sound == "no")
