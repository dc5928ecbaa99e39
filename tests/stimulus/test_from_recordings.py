"""The published stimuli, measured from what simulated sessions recorded."""

import json
from collections import Counter

import numpy as np
import pytest
from scipy import optimize, stats

from tests.support.protocols import members, write_protocol
from vrlab.protocol.loading import bundled_protocols, load_protocol
from vrlab.recording.reading import read_session
from vrlab.workflows.run import run_simulated

PUBLISHED = {
    "dachner2022-exp1": 90,
    "dachner2022-exp2": 81,
    "rio2018-exp2": 160,
    "wirth2023-exp1": 160,
    "wirth2023-exp2": 96,
    "dachner2021-exp1": 60,
    "dachner2021-exp2": 180,
    "dachner2021-exp5": 144,
    "dachner2021-exp7": 180,
    "dachner2021-exp8": 144,
    "rio2014-exp1": 54,
    "rio2014-exp2": 72,
}


def record(name, folder, *, trials, model="visual"):
    protocol = load_protocol(name)
    summary = run_simulated(protocol, participant="P01", out=folder, trials=trials, model=model)
    return read_session(summary.folder)


def velocity_of(crowd):
    """From positions alone, at the middles of the intervals."""
    velocity = np.diff(crowd.position, axis=0) / np.diff(crowd.time)[:, None, None]
    return (crowd.time[1:] + crowd.time[:-1]) / 2, velocity


def head_at(attempt, times):
    track = attempt.track()
    return np.column_stack([np.interp(times, track.time, axis) for axis in track.xy.T])


@pytest.mark.parametrize(("name", "count"), PUBLISHED.items())
def test_each_session_plans_its_papers_trials(tmp_path, name, count):
    order = record(name, tmp_path, trials=1).order
    counts = Counter(json.dumps(trial.factors) for trial in order if not trial.practice)
    assert sum(counts.values()) == count
    assert len(set(counts.values())) == 1
    assert max(trial.session for trial in order) == (2 if count == 160 else 1)


def ogive(time, size, middle, sigma):
    return size * stats.norm.cdf(time, middle, sigma)


def test_the_start_and_the_turn_are_the_papers_cumulative_normals(tmp_path):
    for attempt in record("dachner2022-exp1", tmp_path, trials=5).attempts:
        time, velocity = velocity_of(attempt.stimulus())
        for body in velocity.transpose(1, 0, 2):
            start = optimize.curve_fit(ogive, time, np.hypot(*body.T), (0.8, 1, 1))[0]
            assert start == pytest.approx([1.0, 1.5, 0.5], abs=0.005)
            heading, walking = np.degrees(np.arctan2(*body.T)), time > 1
            turn = optimize.curve_fit(ogive, time[walking], heading[walking], (1, 5.1, 0.2))[0]
            assert turn == pytest.approx([attempt.facts.factors["turn"], 5.25, 0.083], abs=0.005)
            assert np.abs(heading[walking & (time < 5)]).max() < 0.02
            assert not body[time < 0].any()


@pytest.fixture(scope="module")
def occlusion_trials(tmp_path_factory):
    return record("dachner2021-exp5", tmp_path_factory.mktemp("logs"), trials=30).attempts


def far_row_seen(attempt, eye):
    """The share of each far body that rays from the eye reach first, with their real widths."""
    places = attempt.stimulus().position[0] - eye
    radius = np.array([body.width / 2 for body in attempt.scenery.bodies])
    angles = np.radians(np.arange(-90, 90, 0.02))
    along = np.column_stack((np.sin(angles), np.cos(angles))) @ places.T
    hit = (places**2).sum(axis=1) - along**2 < radius**2
    first = np.where(hit, along, np.inf).argmin(axis=1)
    return np.array([(first[hit[:, body]] == body).mean() for body in members(attempt, "far")])


def test_the_far_row_starts_wholly_hidden_or_wholly_visible(occlusion_trials):
    assert {a.facts.factors["occlusion"] for a in occlusion_trials} == {"hidden", "visible"}
    for attempt in occlusion_trials:
        expected = float(attempt.facts.factors["occlusion"] == "visible")
        assert far_row_seen(attempt, np.zeros(2)) == pytest.approx(expected, abs=0.002)
        # The walker stands a few centimetres off the pole.
        assert far_row_seen(attempt, head_at(attempt, [0.0])[0]).mean() == pytest.approx(
            expected, abs=0.1
        )
        cast = {body.avatar for body in attempt.scenery.bodies}
        assert (len(cast), sum(name.startswith("woman") for name in cast)) == (8, 4)
        distance = np.hypot(*attempt.stimulus().position[0].T)
        assert distance == pytest.approx([1.5] * 4 + [2.5] * 4, abs=0.201)


def test_nobody_hidden_is_taller_than_the_one_in_front(occlusion_trials):
    for attempt in occlusion_trials:
        if attempt.facts.factors["occlusion"] == "hidden":
            bearing = np.arctan2(*attempt.stimulus().position[0].T)
            height = np.array([body.height for body in attempt.scenery.bodies])
            assert (height[:4][bearing[:4].argsort()] >= height[4:][bearing[4:].argsort()]).all()


def test_subsets_overflow_and_turn_at_a_random_time_that_is_recorded(occlusion_trials):
    onsets = []
    for attempt in occlusion_trials:
        factors = attempt.facts.factors
        time, velocity = velocity_of(attempt.stimulus())
        heading = np.abs(np.degrees(np.arctan2(velocity[..., 0], velocity[..., 1])))
        turned = heading[np.searchsorted(time, 8)] > 9.9
        count = factors["perturbed"] if factors["turn"] else 0
        assert turned.sum() == count
        assert turned[members(attempt, factors["row"])].sum() == min(count, 4)
        if count:
            rising = (time > 2) & (heading[:, turned.argmax()] < 9)
            onsets.append(np.interp(5, heading[rising, turned.argmax()], time[rising]) - 0.25)
            assert onsets[-1] == pytest.approx(attempt.facts.onset, abs=0.005)
    assert 2.995 < min(onsets) < 3.3 < 3.7 < max(onsets) < 4.005


@pytest.fixture(scope="module")
def nine_cells(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    text = bundled_protocols()["rio2014-exp2"].read_text(encoding="utf-8")
    once = text.replace("repetitions: 8", "repetitions: 1").replace("practice: 5", "practice: 0")
    return record(write_protocol(folder, once), folder, trials=9, model="expansion").attempts


def test_an_expansion_follower_answers_expansion_most_and_disparity_not_at_all(nine_cells):
    change = np.zeros((3, 3))
    for attempt in nine_cells:
        onset, factors = attempt.facts.onset, attempt.facts.factors
        ahead = head_at(attempt, onset + np.array([2, 3]))[:, 1]
        cell = tuple(round(factors[name] / 0.4) - 1 for name in ("expansion", "disparity"))
        change[cell] = ahead[1] - ahead[0] - 0.8
    slowing, steady, hurrying = change.mean(axis=1)
    assert -slowing > hurrying > 0.1 > 0.05 > abs(steady)
    assert np.ptp(change.mean(axis=0)) < 0.06


def test_visual_angle_and_depth_each_follow_their_own_speed_while_the_head_moves(nine_cells):
    assert len({tuple(attempt.facts.factors.values()) for attempt in nine_cells}) == 9
    for attempt in nine_cells:
        shown, onset = attempt.shown(), attempt.facts.onset
        head = head_at(attempt, shown.time)
        assert np.ptp(head[:, 0]) > 0.02
        assert np.ptp(head[:, 1]) > 5
        # Only what is drawn enters: the pole's place and its size.
        depth = np.hypot(*(shown.position[:, 0] - head).T)
        angle = 2 * np.arcsin(attempt.scenery.bodies[0].width * shown.scale[:, 0] / 2 / depth)
        by_angle = 0.3 / np.sin(angle / 2)
        for name, distance in (("disparity", depth), ("expansion", by_angle)):
            ahead = head[:, 1] + np.sqrt(distance**2 - head[:, 0] ** 2)
            extra = attempt.facts.factors[name] - 0.8
            expected = (
                3
                + 0.8 * np.clip(shown.time, 0, 0.5) ** 2
                + 0.8 * np.maximum(shown.time - 0.5, 0)
                + extra * np.clip(shown.time - onset, 0, 3)
            )
            assert ahead == pytest.approx(expected, abs=0.005)


def test_a_responsive_crowd_is_recorded_as_it_was_shown(tmp_path):
    attempts = record("responsive-crowd", tmp_path, trials=5).attempts
    attempt = next(a for a in attempts if a.facts.factors["neighbours"] == "responsive")
    grid, shown = attempt.stimulus(), attempt.shown()
    for body in members(attempt, "responsive"):
        sideways = np.interp(shown.time, grid.time, grid.position[:, body, 0])
        assert shown.position[:-1, body, 0] == pytest.approx(sideways[:-1], abs=0.002)
    drift = (grid.position[-1] - grid.position[0])[members(attempt, "responsive"), 0]
    assert drift.mean() * np.sign(attempt.facts.factors["turn"]) > 0.2
