"""A frame loop that stands still, as it does on Windows while the window is dragged."""

import json
import threading
import time
from contextlib import closing

import pytest

from tests.support.display import PATIENCE, wait_until
from tests.support.monado import run_scenario
from vrlab.devices.xr.stalls import StallWatch


def test_the_alarm_sounds_once_and_during_the_stall():
    alarms = threading.Semaphore(0)
    with closing(StallWatch(patience=0.01, alarm=alarms.release)) as watch:
        with watch.watching(True):
            assert alarms.acquire(timeout=PATIENCE)
            assert not alarms.acquire(timeout=0.2)
        assert watch.take_stall() > 0.2
        assert watch.take_stall() is None


def test_loading_and_a_headset_out_of_use_are_no_stalls():
    alarm = threading.Event()
    with closing(StallWatch(patience=0.01, alarm=alarm.set)) as watch:
        with watch.watching(False):
            time.sleep(0.12)
        time.sleep(0.12)
        assert watch.take_stall() is None
    assert not alarm.is_set()


def test_a_stall_is_dated_from_its_start(fake):
    session = fake.focused_session()
    session.tell_interruption("stalled", 4.0)
    lost, gained = session.take_events()
    assert (lost.happening, lost.seconds_ago, gained.seconds_ago) == ("focus-lost", 4.0, 0.0)


def test_a_stall_does_not_give_back_a_focus_that_is_really_lost(fake):
    session = fake.focused_session()
    fake.enter("VISIBLE")
    session.poll()
    session.tell_interruption("stalled")
    assert [event.happening for event in session.take_events()] == ["focus-lost"]


def drag_the_window():
    """One frame's drawing waits until something has been said."""
    from tests.xr.exhibit import STATUS, say
    from vrlab.devices.xr import device
    from vrlab.session.view import Phase, View

    device._STALL_SECONDS_IN_SOFTWARE = 2.0
    with closing(device.XrDevice(None)) as headset:
        while not (headset.wait_frame().displayed and headset._session.focused):
            headset.present(View(Phase.WALK), STATUS)
        engine = headset._engine
        sound = engine.sounds._loaded[headset._stand_still]
        engine.render = lambda: wait_until(lambda: sound.status() == sound.PLAYING, "the voice")
        headset.present(View(Phase.WALK), STATUS)
        say(events=[(event.happening, event.detail) for event in headset.wait_frame().events])


def dragging(rig):
    rig.start_monado()
    return rig.python("-c", f"import {__name__} as here; here.drag_the_window()").finish()


@pytest.mark.realtime
def test_the_participant_is_told_to_stand_and_the_stall_is_reported(tmp_path):
    done = run_scenario(dragging, tmp_path)
    assert done["code"] == 0, done["output"]
    (line,) = [line for line in done["output"].splitlines() if line.startswith("{")]
    (lost, why), (gained, _) = json.loads(line)["events"]
    assert (lost, gained) == ("focus-lost", "focus-gained")
    assert why.startswith("the picture stood still for")
