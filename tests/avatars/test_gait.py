from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from tests.support.avatars import character
from vrlab.avatars import normative
from vrlab.avatars.catalogue import read_index
from vrlab.avatars.gait import PHASE_STEPS, bake_gait, walk_cycle
from vrlab.avatars.skeleton import JOINT
from vrlab.avatars.stride import stride_length, stride_rate
from vrlab.core.bundled import bundled_folder

PEOPLE = ("woman-11", "man-06")  # the shortest and the tallest


def angle_from_vertical(pose, upper, lower):
    _, ahead, up = (pose.origins[:, JOINT[lower]] - pose.origins[:, JOINT[upper]]).T
    return np.degrees(np.arctan2(ahead, -up))


@pytest.fixture(scope="module")
def measured(reference_data):
    return pd.read_csv(reference_data / "gait" / "fukuchi2018_comfortable.csv")


@pytest.mark.parametrize(
    ("speed", "step", "cadence"), [(0.94, 0.57, 98), (1.24, 0.65, 115), (1.5, 0.68, 132)]
)
def test_steps_and_cadence_match_the_published_means(speed, step, cadence):
    assert stride_length(speed=speed, leg_length=0.88) / 2 == pytest.approx(step, rel=0.03)
    assert 120 * stride_rate(speed=speed, leg_length=0.88) == pytest.approx(cadence, rel=0.03)


@given(st.floats(0.01, 2.5), st.floats(0.6, 1.2))
def test_longer_legs_take_longer_slower_steps_and_speed_raises_both(speed, leg):
    for law, with_leg in ((stride_length, 1), (stride_rate, -1)):
        here = law(speed=speed, leg_length=leg)
        assert law(speed=1.1 * speed, leg_length=leg) > here
        assert np.sign(law(speed=speed, leg_length=1.1 * leg) - here) == with_leg


def test_at_a_standstill_the_phase_stands_still():
    assert stride_length(speed=0, leg_length=0.9) > 0
    assert stride_rate(speed=0, leg_length=0.9) == 0


@pytest.mark.parametrize(
    "name",
    ["hip_flexion", "knee_flexion", "ankle_dorsiflexion", "pelvis_obliquity", "pelvis_rotation"],
)
def test_the_harmonics_give_the_measured_curves(measured, name):
    ours = np.degrees(normative.joint_angle(name, measured.pct.to_numpy() / 100))
    assert np.abs(ours - measured[name]).max() < 2


@pytest.mark.parametrize("name", PEOPLE)
def test_posed_legs_follow_the_measured_angles(measured, name):
    pose = walk_cycle(character(name), 1.24)
    thigh = angle_from_vertical(pose, "left_thigh", "left_shin")
    knee = thigh - angle_from_vertical(pose, "left_shin", "left_foot")
    percent = 100 * np.arange(PHASE_STEPS) / PHASE_STEPS
    for ours, theirs in (
        (thigh, measured.hip_flexion - measured.pelvis_tilt),
        (knee, measured.knee_flexion),
    ):
        error = ours - np.interp(percent, measured.pct, theirs)
        assert np.sqrt(np.mean(error**2)) < 3.5  # people differ from the mean by 4 to 7 degrees


@pytest.mark.parametrize("name", PEOPLE)
def test_the_body_bobs_each_step_sways_each_stride_and_swings_the_other_arm(name):
    pose = walk_cycle(character(name), 1.24)
    sway, _, bob = pose.origins[:, JOINT["pelvis"]].T
    assert 0.02 < np.ptp(bob) < 0.05 and 0.035 < np.ptp(sway) < 0.07
    assert [np.abs(np.fft.rfft(path)[1:]).argmax() + 1 for path in (bob, sway)] == [2, 1]
    assert sway[PHASE_STEPS // 4] < 0  # over the left foot while it stands
    hand, foot = pose.origins[:, [JOINT["left_hand"], JOINT["left_foot"]], 1].T
    assert np.ptp(hand) > 0.15 and np.corrcoef(hand, foot)[0, 1] < -0.7


@pytest.mark.parametrize("name", PEOPLE)
def test_standing_people_are_still_and_have_both_feet_flat(name):
    person = character(name)
    idle = bake_gait(person).matrices[0]
    assert np.ptp(idle, axis=0).max() < 0.001
    points = person.skinned(idle[0])
    assert points[:, 2].max() == pytest.approx(person.height, abs=0.01)
    for side in (-1, 1):
        touching = points[(np.abs(points[:, 2]) < 0.004) & (side * points[:, 0] > 0)]
        assert np.ptp(touching[:, 1]) > 0.12


@pytest.mark.parametrize("name", read_index(bundled_folder("avatars")))
def test_hands_stay_out_of_the_hips_and_thighs(name):
    person = character(name)

    def carried_by(*joints):
        return (np.isin(person.joints, [JOINT[one] for one in joints]) * person.weights).sum(
            1
        ) > 0.9

    hands, hips = (
        carried_by("left_hand", "right_hand"),
        carried_by("pelvis", "left_thigh", "right_thigh"),
    )
    kept = hands | hips
    part = replace(
        person, **{key: getattr(person, key)[kept] for key in ("positions", "joints", "weights")}
    )
    for speed in (0, 1, 2):
        for matrices in walk_cycle(person, speed).matrices(person.rest)[2 :: 6 if speed else 64]:
            points = part.skinned(matrices)
            hand, hip = points[hands[kept]], points[hips[kept]]
            gap, nearest = KDTree(hip).query(hand, distance_upper_bound=0.03)
            close = np.isfinite(gap)
            outward = person.normals[hips][nearest[close]]
            depth = -((hand[close] - hip[nearest[close]]) * outward).sum(axis=1)
            assert depth[np.abs(outward[:, 0]) > 0.7].max(initial=0) < 0.005
