import math
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from vrlab.devices.desktop.controls import Controls
from vrlab.devices.desktop.walker import Sampler, Steering, Walker
from vrlab.scene.overlay.screen import Key
from vrlab.session.view import Phase, Pole, View

TRIAL = View(Phase.WALK, crowd_speed=0.8)
places = st.tuples(st.floats(-6, 6), st.floats(-6, 6))


def walk(steering, seconds, walker=None):
    steps = [walker or Walker()]
    for _ in range(round(seconds * 90)):
        steps.append(steps[-1].stepped(steps[-1].time + 1 / 90, steering))
    return steps


def test_turning_right_walks_a_clockwise_circle():
    end = walk(Steering(speed=1.0, turn_rate=math.pi / 4), 2, Walker(speed=1.0))[-1]
    assert (end.x, end.y) == pytest.approx((4 / math.pi, 4 / math.pi), abs=1e-4)
    assert end.head.facing == pytest.approx(math.pi / 2)


def test_the_mouse_turns_and_tilts_the_head_without_a_jump():
    controls = Controls()
    controls.look(900, 300)
    steps = walk(controls.steer(frozenset(), TRIAL), 2)
    gaze = Rotation.from_quat(steps[-1].head[4:8]).apply([0, 1, 0])
    assert gaze == pytest.approx([math.cos(math.radians(30)), 0, -0.5], abs=1e-4)
    assert np.degrees(np.diff([step.heading for step in steps])).max() < 5


@pytest.mark.parametrize(
    ("presses", "held", "speed"),
    [
        ([], {"w"}, 0.8),
        ([], {"arrow_up", "shift"}, 1.1),
        ([], {"w", "s"}, 0.5),
        ([], set(), 0.0),
        ([Key("letter", "+"), Key("down", "wheel_up")], {"w"}, 0.9),
        ([Key("down", "-"), Key("letter", "-")], {"w"}, 0.75),
        ([Key("down", "m")], {"w"}, 1.2),
    ],
)
def test_speed_is_the_crowds_but_for_what_the_keys_add(presses, held, speed):
    controls = Controls()
    for key in presses:
        controls.press(key)
    assert controls.steer(frozenset(held), TRIAL).speed == pytest.approx(speed)


def test_a_matched_pilot_waits_with_the_crowd():
    assert Controls().steer(frozenset({"w", "shift"}), View(Phase.WAIT)).speed == 0


@given(start=places, other=places)
def test_the_guide_reaches_the_pole_and_faces_the_other(start, other):
    other = (other[0], other[1] + 13)
    controls = Controls()
    controls.press(Key("down", "g"))
    poles = tuple(Pole(*place, 0.2, 3, (0, 0, 0)) for place in (start, other))
    end = walk(controls.steer(frozenset(), View(Phase.ORIENT, poles)), 11)[-1]
    assert math.dist((end.x, end.y), start) < 0.05
    bearing = math.atan2(other[0] - start[0], other[1] - start[1])
    assert end.head.facing == pytest.approx(bearing, abs=0.02)


def test_the_guide_brings_back_a_pilot_who_has_left_the_room():
    controls = Controls()
    controls.home = (2.0, -3.0)
    controls.press(Key("down", "g"))
    end = walk(controls.steer(frozenset(), View(Phase.APPROACH, warning=True)), 6)[-1]
    assert math.dist((end.x, end.y), controls.home) < 0.05


def test_samples_are_evenly_spaced_with_no_frames_and_a_slow_listener():
    samples, sampler = [], Sampler(75)

    def listen(sample):
        samples.append(sample)
        time.sleep(0.1 * (len(samples) == 5))

    sampler.steering = Steering(speed=1.0)
    sampler.start(listen, 2.0, 0.0)
    while len(samples) < 45:
        time.sleep(0.05)
    sampler.stop()
    times, x, y = np.array(samples)[:, :3].T
    assert np.diff(times) == pytest.approx(1 / 75)
    assert times[-1] <= sampler.now()
    assert (x == 2).all()
    assert np.diff(y)[-5:] * 75 == pytest.approx(1.0)
