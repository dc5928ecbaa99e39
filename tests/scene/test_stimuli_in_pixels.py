"""The stimuli, measured in the pictures that two eyes get and not read from their settings."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.support.scenes import edge_angles, green, in_studio  # noqa: F401
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.scene.poses import looking
from vrlab.session.view import Phase, View
from vrlab.stimulus.building import build_stimulus

EYES_APART = 0.064
STRIP, STRIP_FOV = (4096, 2), 50.0

TURNING_POLE = """
version: 1
factors:
  shape: [sigmoid, linear, step]
crowd:
  speed: 1.0
  start: {shape: linear, over: 1}
  body: pole
  groups:
    leader: {count: 1, arc: {radius: 3}}
perturbations:
  - {at: 2.5, heading: 30, ramp: $shape}
display: {ground: false, backdrop: void}
procedure: {duration: 5}
"""
RAMPS = {
    "sigmoid": lambda since: stats.norm.cdf(since, 0.25, 0.5 / 6),
    "linear": lambda since: np.clip(since / 0.5, 0, 1),
    "step": lambda since: (since >= 0) * 1.0,
}


def first_trial(protocol, **levels):
    return next(trial for trial in all_trials(protocol) if levels.items() <= trial.factors.items())


def pole_edges(studio, scenery, view, head, sideways=0.0):
    """Bearings of a pole's two sides, from an eye beside the head's centre."""
    eye = head._replace(x=head.x + sideways)
    return edge_angles(
        green(studio.shoot(scenery, view, head, STRIP, STRIP_FOV, eye)[1]), STRIP_FOV
    )


def watch_a_turn(studio, path, shape, times):
    """The pole's sideways place, from its bearing and its visual angle."""
    stimulus = build_stimulus(first_trial(load_protocol(path), shape=shape))
    places = []
    for time in times:
        head = looking(time, (0.0, time - 0.5, 1.6))
        view = View(Phase.WALK, crowd=stimulus.frame(time, np.array(head[1:4])))
        left, right = pole_edges(studio, stimulus.scenery, view, head)
        distance = stimulus.scenery.bodies[0].width / 2 / math.sin((right - left) / 2)
        places.append(distance * math.sin((left + right) / 2))
    return np.array(places)


@pytest.mark.parametrize("shape", RAMPS)
def test_a_turn_has_its_ramp_and_its_onset(in_studio, tmp_path, shape):  # noqa: F811
    path = tmp_path / "turn.yaml"
    path.write_text(TURNING_POLE)
    times = np.linspace(2.2, 3.3, 34)
    seen = in_studio(watch_a_turn, path, shape, times)

    def misfit(onset, ramp):
        fine = np.linspace(2, 3.5, 6001)
        sideways = np.sin(math.radians(30) * ramp(fine - onset))
        path = integrate.cumulative_trapezoid(sideways, fine, initial=0)
        return np.abs(np.interp(times, fine, path) - seen).max()

    fits = {
        name: optimize.minimize_scalar(misfit, bounds=(2.1, 3.0), args=(ramp,))
        for name, ramp in RAMPS.items()
    }
    own = fits.pop(shape)
    assert own.x == pytest.approx(2.5, abs=0.005)
    assert own.fun < 0.002
    assert all(other.fun > 2 * own.fun for other in fits.values())


def follow_the_pole(studio, disparity, expansion):
    """The pole's speed by disparity, by width and by height, before and during the change."""
    trial = first_trial(load_protocol("rio2014-exp2"), disparity=disparity, expansion=expansion)
    stimulus = build_stimulus(trial)
    scenery, onset = stimulus.scenery, stimulus.facts.onset
    times = np.concatenate([np.linspace(0.6, onset, 4), onset + np.linspace(0.1, 2.9, 7)])
    places = []
    for time in times:
        # A follower with a pace of their own, who surges, sways and bobs.
        ahead = 0.7 * (time - 0.5) + 0.12 * math.sin(2 * time)
        height = 1.5 + 0.02 * math.sin(11 * time)
        head = looking(time, (0.06 * math.sin(5.5 * time), ahead, height))
        view = View(Phase.WALK, crowd=stimulus.frame(time, np.array(head[1:4])))
        left, right = (
            pole_edges(studio, scenery, view, head, side * EYES_APART / 2) for side in (-1, 1)
        )
        by_disparity = EYES_APART / (math.tan(left.mean()) - math.tan(right.mean()))
        bearing, width = (left + right).mean() / 2, np.ptp(left + right) / 2
        by_width = 0.3 / math.sin(width / 2) * math.cos(bearing)
        # Rolled a quarter turn, the strip runs down the pole's near side.
        c, s = math.cos(-bearing / 2) / 2**0.5, math.sin(-bearing / 2) / 2**0.5
        rolled = head._replace(qx=-s, qy=c, qz=s, qw=c)
        column = green(studio.shoot(scenery, view, head, STRIP, 110.0, rolled)[1])
        by_height = (1.6 / np.ptp(np.tan(edge_angles(column, 110.0))) + 0.3) * math.cos(bearing)
        places.append(ahead + np.array([by_disparity, by_width, by_height]))
    places = np.array(places)
    return [np.polyfit(times[part], places[part], 1)[0] for part in (slice(4), slice(4, None))]


@pytest.mark.parametrize("disparity", [0.4, 0.8, 1.2])
@pytest.mark.parametrize("expansion", [0.4, 0.8, 1.2])
def test_depth_and_visual_angle_each_follow_their_own_speed(in_studio, disparity, expansion):  # noqa: F811
    before, during = in_studio(follow_the_pole, disparity, expansion)
    assert before == pytest.approx([0.8, 0.8, 0.8], abs=0.03)
    assert during == pytest.approx([disparity, expansion, expansion], abs=0.02)


def share_of_far_row_seen(studio, occlusion, count):
    """For each far neighbour in some trials: of their pixels, the share not covered."""
    trials = all_trials(load_protocol("dachner2021-exp5"), participant="P01")
    trials = [trial for trial in trials if trial.factors["occlusion"] == occlusion]
    head, shares = looking(0, (0, 0, 1.65)), []
    for trial in trials[:: len(trials) // count]:
        stimulus = build_stimulus(trial)
        scenery = replace(stimulus.scenery, ground=False, backdrop="void")
        crowd = stimulus.frame(-stimulus.procedure.wait, np.array(head[1:4]))
        near = np.array([body.group == "near" for body in scenery.bodies])

        def outline(visible, scenery=scenery, crowd=crowd):
            view = View(Phase.WAIT, crowd=replace(crowd, visible=visible))
            return studio.shoot(scenery, view, head, (480, 270), 130.0, samples=1).any(axis=2)

        cover = outline(near)
        for body in np.flatnonzero(~near):
            figure = outline(np.arange(len(near)) == body)
            shares.append((figure & ~cover).sum() / figure.sum())
    return np.array(shares)


def test_the_far_row_starts_hidden_or_in_full_view(in_studio):  # noqa: F811
    hidden = in_studio(share_of_far_row_seen, "hidden", 3)
    visible = in_studio(share_of_far_row_seen, "visible", 3)
    assert len(hidden) == len(visible) == 12
    assert visible.min() > 0.99
    # People are not poles: a taller head or a leg can show past the person in front.
    assert hidden.mean() < 0.1
    assert hidden.max() < 0.3
