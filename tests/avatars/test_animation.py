import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from tests.support.avatars import RATE, animator_of, character, longest_slide, shoe_paths, walk
from vrlab.avatars import animation
from vrlab.avatars.catalogue import load_catalogue
from vrlab.avatars.skeleton import JOINT

TIME = np.arange(0, 7, 1 / RATE)
STRAIGHT = 0 * TIME
START = ndtr((TIME - 1.5) / 0.5)
SUDDEN = ndtr((TIME - 5.25) / 0.083)
WALKS = {
    "slow": (0.3 + STRAIGHT, STRAIGHT),
    "fast": (2.0 + STRAIGHT, 2 + STRAIGHT),
    "standstill to 2 m/s": (TIME * 2 / 7, STRAIGHT),
    "start, then turn 30 degrees": (START, np.radians(30) * SUDDEN),
    "start, then slow down": (START - 0.3 * SUDDEN, STRAIGHT),
    "stop": (1.2 * (1 - ndtr((TIME - 4) / 0.4)), STRAIGHT),
    "circle": (1.2 + STRAIGHT, 0.6 * TIME),
}


def step(animator, places, **changes):
    plain = {
        "heading": 0,
        "speed": 1,
        "phase": 0.2,
        "scale": 1,
        "visible": True,
        "eye": (0, 0, 1.6),
    }
    return animator.step(position=np.array(places, float), **plain | changes)


@pytest.mark.parametrize("name", load_catalogue())
def test_nobodys_feet_slide_or_sink_in_the_common_trial(name):
    person = character(name)
    paths = shoe_paths(
        person, walk(person, START, np.radians(10) * SUDDEN, phase=person.height * 37)
    )
    assert longest_slide(paths) < 0.02
    assert paths[..., 2].min() > -0.012


@pytest.mark.parametrize("kind", WALKS)
@settings(max_examples=6)
@given(phase=st.floats(0, 1), name=st.sampled_from(["woman-11", "man-06", "woman-12"]))
def test_stance_feet_slide_less_than_two_centimetres(kind, phase, name):
    person = character(name)
    assert longest_slide(shoe_paths(person, walk(person, *WALKS[kind], phase))) < 0.02


def test_without_planting_they_would_slide_in_a_turn():
    person = character("man-06")
    frames = walk(person, *WALKS["circle"], remember=False)
    assert longest_slide(shoe_paths(person, frames)) > 0.04


@pytest.mark.parametrize("kind", WALKS)
def test_no_joint_jerks(kind):
    person = character("woman-01")
    joints = np.einsum(
        "tjab,jb->tja", walk(person, *WALKS[kind]), np.c_[person.rest, np.ones(len(JOINT))]
    )
    assert np.linalg.norm(np.diff(joints, 2, axis=0), axis=2).max() < 0.022


def test_heading_is_clockwise_from_ahead_and_whole_phases_are_left_heel_strikes():
    person, animator = character("man-02"), animator_of(character("man-02"))
    step(animator, [(3, 4)], heading=np.pi / 2, phase=7.0)
    left, right = (
        animator.matrices(0)[JOINT[foot]] @ np.append(person.rest[JOINT[foot]], 1)
        for foot in ("left_foot", "right_foot")
    )
    assert left[0] > 3.2 and right[0] < 2.8 and left[1] > 4 > right[1]


@pytest.mark.parametrize("pivot", [0, 1.6])
def test_scale_is_about_the_pivot(pivot):
    person, animator = character("man-02"), animator_of(character("man-02"), 2)
    step(animator, [(0, 3), (0, 3)], scale=np.array([1, 1.5]), pivot=pivot)
    normal, large = (person.skinned(animator.matrices(body)) - (0, 3, pivot) for body in (0, 1))
    np.testing.assert_allclose(large, 1.5 * normal, atol=1e-4)


def test_culling_spares_everyone_with_a_vertex_in_the_cone():
    person, animator = character("man-10"), animator_of(character("man-10"), 60)
    random = np.random.default_rng(1)
    culled = 0
    for tilt in (-0.9, 0, 0.6):
        places, gaze = random.uniform(-4, 4, (60, 2)), np.array([0, np.cos(tilt), np.sin(tilt)])
        step(animator, places, speed=2, phase=0.0)
        rays = [person.skinned(animator.matrices(body))[::20] - (0, 0, 1.6) for body in range(60)]
        seen = np.array(
            [(ray @ gaze > np.cos(0.9) * np.linalg.norm(ray, axis=1)).any() for ray in rays]
        )
        culled += 60 - step(animator, places, speed=2, phase=0.0, gaze=gaze, half_angle=0.9)
        assert (animator.rows[seen] >= 0).all() and (animator.levels[seen] >= 0).all()
    assert culled > 50


def test_the_invisible_and_the_undefined_are_not_drawn():
    animator = animator_of(character("man-02"), 4)
    places = [(0, 2), (1, 2), (np.nan, 2), (2, 2)]
    assert (
        step(animator, places, visible=np.array([1, 0, 1, 1]), speed=np.array([1, 1, 1, np.inf]))
        == 1
    )
    assert animator.rows[0] >= 0 and np.isfinite(animator.table).all()


def test_detail_falls_with_distance_and_does_not_flicker():
    animator = animator_of(character("man-02"))
    levels = []
    for distance in np.linspace(1, 20, 2000) + 0.1 * np.sin(np.arange(2000)):
        step(animator, [(0, distance)])
        levels.append(animator.levels[0])
    assert np.diff(levels)[np.diff(levels) != 0].tolist() == [1, 1]


def test_no_kind_of_array_sets_off_a_second_compilation():
    animator = animator_of(character("man-02"), 2)
    frozen = np.broadcast_to(np.float32(1), 2)
    step(
        animator,
        [(0, 2), (1, 2)],
        scale=frozen,
        eye=np.array([0, 0, 2]),
        gaze=(0, 1, 0),
        half_angle=1,
    )
    step(animator, [(0, 2), (1, 2)])
    assert len(animation._pose.signatures) == len(animation._sort_into_batches.signatures) == 1
