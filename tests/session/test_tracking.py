"""The detectors must catch a moved tracker, and stay silent on real and vigorous heads."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrlab.recording.samples import HeadSample
from vrlab.session.tracking import TrackingMonitor


def faults_in(samples):
    monitor = TrackingMonitor(real=True)
    return [fault for sample in samples for fault in monitor.watch([sample], sample.time)]


def looking(time, x, y, facing):
    return HeadSample(time, x, y, 1.6, 0, 0, -math.sin(facing / 2), math.cos(facing / 2), True)


@pytest.fixture(scope="module")
def quest(reference_data):
    """Over two minutes of a real Quest 2, carried by a robot, with its rests and stutters."""
    lines = (reference_data / "mocap" / "quest2_head.txt").read_text().splitlines()[:-1]
    ticks = np.array([int(line.split(",")[0]) for line in lines])
    poses = np.loadtxt(lines, delimiter=",", usecols=range(9, 16))
    times = (ticks - ticks[0]) / 1e7
    return [HeadSample(time, *pose, True) for time, pose in zip(times, poses.tolist(), strict=True)]


def test_a_real_headset_raises_no_alarm(quest):
    assert len(quest) > 9000 and faults_in(quest) == []


def test_a_jump_and_a_freeze_are_found_in_a_real_headsets_poses(quest):
    moved = [*quest[:3000], *(one._replace(x=one.x + 0.35) for one in quest[3000:])]
    assert [fault[:2] for fault in faults_in(moved)] == [("pose-jump", quest[2999].time)]
    stuck = [quest[5000]._replace(time=one.time) for one in quest[5000:5050]]
    frozen = [*quest[:5000], *stuck, *quest[5050:]]
    assert [fault[:2] for fault in faults_in(frozen)] == [("tracking-frozen", quest[5000].time)]


@given(st.sampled_from((30, 60, 72, 90, 240)), st.floats(0, 2.4), st.floats(0.25, 1))
def test_a_brisk_walk_with_a_sudden_look_round_raises_no_alarm(rate, speed, seconds):
    """A minimum-jerk turn of 90 degrees in a quarter of a second peaks at 675 degrees a second."""
    time = np.arange(2 * rate) / rate
    share = np.clip((time - 0.5) / seconds, 0, 1)
    facing = math.pi / 2 * (10 * share**3 - 15 * share**4 + 6 * share**5)
    assert not faults_in(map(looking, time, 1e-4 * np.sin(99 * time), speed * time, facing))


def test_leaving_the_runtimes_default_pose_is_no_jump():
    waiting = [looking(tick / 90, 0, 0, 0) for tick in range(60)]
    tracked = [looking(tick / 90, 3, 4 + tick / 900, 2) for tick in range(60, 90)]
    assert [fault.name for fault in faults_in(waiting + tracked)] == ["tracking-frozen"]


def test_poses_that_are_not_numbers_count_as_lost():
    samples = [looking(tick / 90, 0, tick / 90 if tick < 9 else math.nan, 0) for tick in range(30)]
    assert [fault[:2] for fault in faults_in(samples)] == [("tracking-lost", 0.1)]
