import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from vrlab.core.errors import InputError
from vrlab.tracks.kinematics import Processing, compute_motion
from vrlab.tracks.motion import wrap_angle
from vrlab.tracks.sampling import estimate_rate
from vrlab.tracks.tracks import Track


def straight(time, speed=1.2, heading=0.0):
    return Track("a", time, np.outer(time * speed, (math.sin(heading), math.cos(heading))))


def filtered_by_scipy(time, values, cutoff, rate):
    """The published steps, one after another, on SciPy."""
    extra, fitted = np.arange(1, 2 * rate + 1) / rate, rate // 2 + 1
    before = np.polyval(np.polyfit(time[:fitted], values[:fitted], 1), time[0] - extra[::-1])
    after = np.polyval(np.polyfit(time[-fitted:], values[-fitted:], 1), time[-1] + extra)
    sections = signal.butter(4, cutoff, fs=rate, output="sos")
    longer = np.concatenate((before, values, after))
    return signal.sosfiltfilt(sections, longer, padlen=5 * rate)[2 * rate : -2 * rate]


@pytest.mark.parametrize("rate", [16, 90])
def test_agrees_with_scipy_on_a_swaying_turn(rate):
    time = np.arange(12 * rate) / rate
    x = 0.04 * np.sin(2 * np.pi * 0.9 * time) + 0.2 * np.logaddexp(0, 2 * (time - 6))
    y = 1.1 * time + 0.02 * np.sin(2 * np.pi * 1.8 * time)
    motion = compute_motion(Track("a", time, np.column_stack((x, y))))

    smooth = np.array([filtered_by_scipy(time, values, 1.0, rate) for values in (x, y)])
    assert motion.xy == pytest.approx(smooth.T, abs=1e-4)
    speed = np.hypot(*np.gradient(smooth, time, axis=1))
    assert motion.speed[1:-1] == pytest.approx(speed[1:-1], abs=1e-3)
    smoother = [filtered_by_scipy(time, values, 0.6, rate) for values in (x, y)]
    heading = np.arctan2(*np.gradient(smoother, time, axis=1))
    assert motion.heading[1:-1] == pytest.approx(heading[1:-1], abs=math.radians(0.1))


@given(
    speed=st.floats(0.2, 3),
    heading=st.floats(-3.1, 3.1),
    rate=st.sampled_from([5, 25, 90, 1000]),
    count=st.integers(2, 400),
)
def test_steady_walking_is_unchanged_to_the_very_ends(speed, heading, rate, count):
    track = straight(50 + np.arange(count) / rate, speed, heading)
    motion = compute_motion(track)
    assert motion.time == pytest.approx(track.time)
    assert motion.speed == pytest.approx(speed, abs=1e-5)
    assert motion.heading == pytest.approx(heading, abs=1e-5)


def test_amplitude_is_halved_at_the_cutoff_without_delay():
    time = np.arange(3600) / 90
    wave = np.sin(2 * np.pi * time)
    motion = compute_motion(Track("a", time, np.column_stack((wave, time))))
    assert motion.xy[900:-900, 0] == pytest.approx(wave[900:-900] / 2, abs=1e-6)


def test_heading_grows_past_a_full_clockwise_circle():
    time = np.arange(1800) / 60
    circle = 4 * np.column_stack((-np.cos(time / 4), np.sin(time / 4)))
    motion = compute_motion(Track("a", time, circle))
    assert motion.heading[180:-180] == pytest.approx(time[180:-180] / 4, abs=1e-3)
    assert wrap_angle(motion.heading[-181]) == pytest.approx(time[-181] / 4 - math.tau, abs=1e-3)


def test_short_gaps_are_bridged_and_long_ones_keep_their_sides_apart():
    time = np.arange(1200) / 60
    time = time[~((time > 3) & (time < 3.3)) & ~((time > 10) & (time < 12))]
    track = straight(time)
    track.xy[time > 11, 0] += 5
    motion = compute_motion(track)
    assert motion.stretches() == [(0, pytest.approx(10)), (12, pytest.approx(time[-1]))]
    assert motion.speed == pytest.approx(1.2)
    sampled = motion.at(np.array([-1, 3.155, 11, 12, 30]))
    assert sampled.xy[:, 1] == pytest.approx([np.nan, 3.786, np.nan, 14.4, np.nan], nan_ok=True)


def test_uneven_samples_are_made_even():
    time = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.02, 800))
    motion = compute_motion(straight(time), processing=Processing(rate=50))
    assert np.diff(motion.time) == pytest.approx(0.02)
    assert motion.speed == pytest.approx(1.2)


def test_there_is_no_heading_at_a_standstill():
    time = np.arange(900) / 60
    track = straight(time, heading=1.0)
    track.xy[time > 5] = track.xy[300]
    motion = compute_motion(track)
    assert np.isnan(motion.heading[time > 6]).all()
    assert motion.steady_heading() == pytest.approx(1.0)


def test_a_lone_sample_has_a_place_but_no_speed():
    motion = compute_motion(Track("a", np.array([2.0]), np.array([[1.0, 3.0]])))
    assert motion.xy.tolist() == [[1, 3]]
    assert np.isnan([motion.speed, motion.heading]).all()
    nobody = compute_motion(Track("a", np.empty(0), np.empty((0, 2))))
    assert np.isnan(nobody.at(np.array([0.0, 1.0])).speed).all()


def test_a_cutoff_above_half_the_rate_is_refused():
    with pytest.raises(InputError, match="--speed-cutoff below 1"):
        compute_motion(straight(np.arange(20) / 2))


def test_rounded_timestamps_and_lost_samples_do_not_bias_the_rate():
    time = np.delete(np.round(np.arange(900) / 90, 3), np.s_[::17])
    assert estimate_rate(np.diff(time)) == pytest.approx(90, abs=0.1)
