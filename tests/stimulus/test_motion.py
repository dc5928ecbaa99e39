import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from tests.support.protocols import ONE_WALKER, members, stimuli_of
from vrlab.avatars.catalogue import load_catalogue
from vrlab.avatars.stride import stride_length
from vrlab.core.errors import InputError
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.stimulus.building import build_stimulus

HEAD = np.array([0.0, 0.0, 1.6])
TWO_ROWS = """
crowd:
  start: step
  jitter: {distance: 0.2}
  groups:
    near: {count: 4, arc: {radius: 2}}
    far: {count: 6, arc: {radius: 5}}
"""


def turned(stimulus, time=11.0):
    return np.degrees(stimulus.frame(time, HEAD).heading)


@pytest.fixture(scope="module")
def crowd():
    return build_stimulus(all_trials(load_protocol("dachner2022-exp1"))[1])


def test_the_path_is_the_integral_of_the_papers_ramps(crowd):
    def velocity(time):
        speed = stats.truncnorm.cdf(time, -3, 3, 1.5, 0.5)
        heading = np.radians(10) * stats.norm.cdf(time, 5.25, 0.083)
        return speed * np.array([np.sin(heading), np.cos(heading)])

    time = np.linspace(0, 12, 4801)
    expected = integrate.cumulative_trapezoid(velocity(time), time, initial=0).T
    position = crowd.motion(time).position
    assert np.abs(position - position[0] - expected[:, None]).max() < 1e-4
    assert crowd.ideal_path(np.array([-1.0, 12.0])) == pytest.approx(np.array([[0, 0], [0, 10.5]]))


@given(st.lists(st.floats(-2, 20), min_size=1, max_size=5))
def test_a_frame_depends_on_its_time_alone(crowd, times):
    motion = crowd.motion(np.array(times))
    for index, time in enumerate(times):
        frame = crowd.frame(time, HEAD)
        for name in ("position", "specified", "heading", "speed", "phase", "scale", "visible"):
            assert np.allclose(getattr(frame, name), getattr(motion, name)[index])


def test_strides_follow_distance_and_start_at_random_phases(crowd):
    motion = crowd.motion(np.array([-1.0, 0.0, 6.0, 11.0]))
    legs = [load_catalogue()[body.avatar].leg_length for body in crowd.scenery.bodies]
    assert motion.phase[3] - motion.phase[2] == pytest.approx(
        5 / stride_length(speed=1.0, leg_length=legs)
    )
    assert np.array_equal(motion.phase[0], motion.phase[1])
    assert len(set(motion.phase[0])) == len(legs)


def test_temporary_and_successive_changes_add_up(tmp_path):
    (stimulus,) = stimuli_of(
        tmp_path,
        TWO_ROWS
        + """perturbations:
  - {at: 2, lasts: 3, count: 3, speed: 0.4, ramp: {shape: linear, over: 1}}
  - {after: 2, pick: same, speed: -0.1, ramp: step}
""",
    )
    speed = stimulus.motion(np.array([1.9, 2.25, 3.5, 4.5, 5.5, 7.0])).speed
    picked = np.array([body.perturbed for body in stimulus.scenery.bodies])
    assert pytest.approx(np.tile([1, 1.1, 1.4, 1.3, 1.1, 0.9], (3, 1))) == speed[:, picked].T
    assert speed[:, ~picked] == pytest.approx(1)
    facts = stimulus.facts
    assert (facts.onsets, facts.offset, facts.perturbs) == ((2, 4), 5, "speed")


def test_a_subset_uses_up_its_row_before_the_other(tmp_path):
    text = (
        "repetitions: 8\nperturbations: [{at: 1, group: near, overflow: far, count: 6, heading: 9}]"
    )
    subsets = [turned(stimulus) > 1 for stimulus in stimuli_of(tmp_path, TWO_ROWS + text)]
    assert all(subset[:4].all() and subset[4:].sum() == 2 for subset in subsets)
    assert len({tuple(subset) for subset in subsets}) > 3


def test_the_nearest_are_those_nearest_after_jitter(tmp_path):
    text = "repetitions: 5\nperturbations: [{at: 1, pick: nearest, count: 2, heading: 9}]"
    for stimulus in stimuli_of(tmp_path, TWO_ROWS + text):
        distance = np.hypot(*stimulus.frame(0.0, HEAD).position.T)
        assert set(np.flatnonzero(turned(stimulus))) == set(np.argsort(distance)[:2])


def test_a_crowd_can_split(tmp_path):
    text = "perturbations: [{at: 1, count: 7, heading: 20}, {at: 1, pick: others, heading: -20}]"
    (stimulus,) = stimuli_of(tmp_path, TWO_ROWS + text)
    assert np.sort(turned(stimulus)) == pytest.approx([-20] * 3 + [20] * 7)
    ends = stimulus.lead_paths()[:, -1, 0]
    assert np.sort(ends) == pytest.approx([-3.68, 0, 3.68], abs=0.02)
    with pytest.raises(InputError, match="leave only 3"):
        stimuli_of(tmp_path, TWO_ROWS + text.replace("others", "others, count: 4"))


def test_a_noisy_crowd_spreads_about_its_mean_and_may_lead_to_either_edge(tmp_path):
    (stimulus,) = stimuli_of(
        tmp_path,
        """
        crowd: {groups: {all: {count: 200, grid: {columns: 20, spacing: 1, ahead: 1}}}}
        perturbations: [{at: 5, heading: 10, noise: {shape: uniform, heading: 30}}]
        """,
    )
    assert not turned(stimulus, 4.9).any()
    assert stats.kstest(turned(stimulus), stats.uniform(-20, 60).cdf).pvalue > 0.01
    position = stimulus.motion(np.array([0.0, 12.0])).position
    sideways, led = (position[1] - position[0])[:, 0], stimulus.lead_paths()[..., 0]
    assert (led.min(), led.max()) == pytest.approx((sideways.min(), sideways.max()))


def test_a_random_onset_keeps_to_its_distribution(tmp_path):
    text = "repetitions: 150\nperturbations: [{at: {mean: 3, sd: 1, from: 2}, heading: 5}]"
    onsets = [stimulus.facts.onset for stimulus in stimuli_of(tmp_path, ONE_WALKER + text)]
    assert stats.kstest(onsets, stats.truncnorm(-1, 3, 3, 1).cdf).pvalue > 0.01


def test_a_control_knows_when_and_what_it_would_have_changed(tmp_path):
    text = """
        factors: {kind: [turn, nobody, nothing]}
        crowd: {groups: {one: {arc: {radius: 2}}}}
        perturbations:
          - {when: {kind: turn}, at: 4, heading: 10}
          - {when: {kind: nobody}, at: 6, count: 0, speed: 0.2}
    """
    facts = [stimulus.facts for stimulus in stimuli_of(tmp_path, text)]
    assert [(each.onset, each.perturbs, each.control, each.leader) for each in facts] == [
        (4, "heading", False, "one-1"),
        (6, "speed", True, "one-1"),
        (4, "none", True, "one-1"),
    ]


def test_lead_paths_stop_at_the_end_and_ignore_oncoming_people(tmp_path):
    (stimulus,) = stimuli_of(
        tmp_path,
        """
        crowd:
          groups:
            ours: {arc: {radius: 2}, speed: 1.5}
            theirs: {positions: [[1, 15]], heading: 180}
        procedure: {end_distance: 8}
        """,
    )
    paths = stimulus.lead_paths()
    assert (paths[..., 1].min(), paths[..., 1].max()) == pytest.approx((0, 8))
    (theirs,) = members(stimulus, "theirs")
    assert stimulus.frame(12.0, HEAD).position[theirs] == pytest.approx([1, 4.5])


def test_an_expanding_pole_never_swallows_the_head(tmp_path):
    (stimulus,) = stimuli_of(
        tmp_path,
        """
        crowd: {body: pole, groups: {one: {arc: {radius: 1}}}}
        perturbations: [{at: 4, expansion: -0.5}]
        """,
    )
    time = np.arange(0, 12, 0.01)
    motion = stimulus.motion(time)
    assert motion.scale.max() > 4
    assert (
        0.2 * motion.scale[:, 0] < motion.position[:, 0, 1] - stimulus.ideal_path(time)[:, 1]
    ).all()
