import numpy as np
import pytest
from scipy.spatial.distance import pdist

from tests.support.protocols import members, stimuli_of
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.stimulus.building import build_stimulus


@pytest.fixture(scope="module")
def trial():
    wanted = {"neighbours": "responsive", "leaders": 6, "turn": 15}
    return next(t for t in all_trials(load_protocol("responsive-crowd")) if t.factors == wanted)


def last_frame(trial, times, head):
    stimulus = build_stimulus(trial)
    for time in times:
        frame = stimulus.frame(float(time), np.array([*head(time), 1.6]))
    return frame


def straight(time):
    return 0.0, 0.875 * time


def swaying(time):
    return 0.03 * np.sin(5.5 * time) - 0.01 * time**2, np.logaddexp(0, 3 * (time - 1.5)) / 3


@pytest.mark.parametrize(("head", "tolerance"), [(straight, 1e-9), (swaying, 5e-3)])
def test_the_crowd_does_not_depend_on_the_frame_rate(trial, head, tolerance):
    uneven = np.sort(np.random.default_rng(1).uniform(0, 12, 600))
    clocks = [np.linspace(0, 12, 12 * rate + 1) for rate in (144, 90, 30)] + [[0, *uneven, 12]]
    first, *others = (last_frame(trial, times, head).position for times in clocks)
    assert max(np.abs(first - other).max() for other in others) < tolerance


def test_followers_react_to_the_participant_and_leaders_keep_their_script(trial):
    times = np.linspace(0, 12, 361)
    one, other = (last_frame(trial, times, head).position for head in (straight, swaying))
    stimulus = build_stimulus(trial)
    leaders, followers = members(stimulus, "leaders"), members(stimulus, "responsive")
    assert stimulus.live
    assert np.array_equal(one[leaders], other[leaders])
    assert np.abs(one[followers] - other[followers]).max() > 0.1


def test_the_leaders_turn_spreads_smoothly_and_nobody_collides(trial):
    stimulus = build_stimulus(trial)
    time = np.arange(0, 12, 1 / 90)
    motion, followers = stimulus.motion(time), members(stimulus, "responsive")
    assert 5 < np.degrees(motion.heading[-1, followers]).mean() < 16
    travelled = np.linalg.norm(np.diff(motion.position, axis=0), axis=-1) * 90
    assert np.abs(travelled - motion.speed[1:]).max() < 0.02
    assert 0 <= np.diff(motion.phase, axis=0).min() <= np.diff(motion.phase, axis=0).max() < 0.02
    assert min(pdist(places).min() for places in motion.position[::30]) > 0.5
    assert stimulus.lead_paths()[..., 0].max() > 1.9


def test_a_rehearsal_leaves_the_attempt_untouched(trial):
    stimulus = build_stimulus(trial)
    stimulus.lead_paths()
    for time in range(13):
        frame = stimulus.frame(time, np.array([*swaying(time), 1.6]))
    assert np.array_equal(frame.position, last_frame(trial, range(13), swaying).position)


def test_a_speed_matching_follower_obeys_the_closed_form(tmp_path):
    (stimulus,) = stimuli_of(
        tmp_path,
        """
        crowd:
          start: step
          groups:
            leader: {positions: [[0, 5]]}
            follower: {positions: [[0, 2]], model: {name: speed-matching, parameters: {c: 1.5}}}
        perturbations: [{at: 4, speed: 0.3, ramp: step}]
        """,
    )
    time = np.arange(4.5, 9, 0.5)
    speed = stimulus.motion(time).speed[:, 1]
    assert speed == pytest.approx(1.3 - 0.3 * np.exp(-1.5 * (time - 4)), abs=0.006)


def test_check_finds_a_model_that_diverges(vrlab, tmp_path):
    (tmp_path / "study.yaml").write_text(
        "crowd:\n  groups:\n    leader: {positions: [[0, 3]]}\n    follower:\n"
        "      positions: [[0, 2]]\n"
        "      model: {name: speed-matching, parameters: {c: 1.0e+12}}\n"
        "perturbations: [{at: 4, speed: 0.3}]"
    )
    outcome = vrlab("check", tmp_path / "study.yaml")
    assert outcome.code == 2
    assert "line 6" in outcome.err
    assert "diverged" in outcome.err
