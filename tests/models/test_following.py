from dataclasses import replace

import numpy as np
import pytest

from tests.support.reference_models import crowd_scenario
from vrlab.models.catalogue import FOLLOWING_MODELS, get_model
from vrlab.models.scenario import WalkerState
from vrlab.models.simulation import simulate

GAP = 1.5
# Table 1 of Rio, Rhea & Warren (2014), from the gap, the speed difference and the own speed.
TABLE = {
    "speed-matching": lambda dx, dv, v: 1.87 * dv,
    "initial-distance": lambda dx, dv, v: 3.49 * (dx - GAP),
    "free-distance": lambda dx, dv, v: 2.69 * (dx - 1.32),
    "velocity-distance": lambda dx, dv, v: 2.44 * (dx - 0.35 - 0.75 * v),
    "ratio": lambda dx, dv, v: 2.09 * v**0.004 * dv / dx**0.16,
    "linear": lambda dx, dv, v: 2.11 * dv + 0.02 * (dx - 23.31 + 16.91 * v),
    "speed-damping": lambda dx, dv, v: 1.93 * dv + 0.15 * v,
    "distance-damping": lambda dx, dv, v: 3.35 * (dx - GAP) + 0.07 * v,
    "speed-delay": lambda dx, dv, v: 1.83 * dv,
    "expansion": lambda dx, dv, v: 13.0 * 0.4 * dv / (dx**2 + 0.04),
}


def follow_in_small_steps(law, scenario, *, delay):
    step = 2e-4
    time = np.arange(0, scenario.time[-1] + step, step)
    ahead, pace = (
        np.interp(time, scenario.time, series[:, 0, 1]).tolist()
        for series in (scenario.position, scenario.velocity)
    )
    y, speeds, lag = 0.0, [1.0], round(delay / step)
    for i in range(len(time) - 1):
        then = max(i - lag, 0)
        speeds.append(speeds[i] + step * law(ahead[i] - y, pace[then] - speeds[then], speeds[i]))
        y += step * speeds[-1]
    return np.interp(scenario.time, time, speeds)


@pytest.mark.parametrize("name", FOLLOWING_MODELS)
def test_follows_its_published_equation(name):
    scenario = crowd_scenario([GAP], [0], speed_change=0.3)
    expected = follow_in_small_steps(TABLE[name], scenario, delay=0.42 * (name == "speed-delay"))
    ours = simulate(get_model(name), scenario)
    assert ours.speed == pytest.approx(expected, abs=2e-3)
    assert not ours.heading.any()


@pytest.mark.parametrize("delay", [0, 0.02, 2])
def test_any_allowed_delay_works(delay):
    scenario = crowd_scenario([GAP], [0], speed_change=0.3)
    expected = follow_in_small_steps(lambda dx, dv, v: 0.5 * dv, scenario, delay=delay)
    ours = simulate(get_model("speed-delay", {"c": 0.5, "tau": delay}), scenario)
    assert ours.speed == pytest.approx(expected, abs=2e-3)


def test_speed_matching_closes_the_difference_exponentially():
    scenario = replace(crowd_scenario([3], [0]), start=WalkerState(0, 0, 0, 0.4, turn_rate=1))
    ours = simulate(get_model("speed-matching"), scenario)
    assert ours.speed == pytest.approx(1 - 0.6 * np.exp(-1.87 * scenario.time), abs=1e-4)
    assert not ours.heading.any()


def test_the_leader_is_the_nearest_in_view_unless_one_is_named():
    scenario = crowd_scenario([1, 4, 2], [120, 0, 10], speed_change=np.array([-0.2, 0.1, 0.2]))
    model = get_model("speed-matching")
    assert simulate(model, scenario).speed[-1] == pytest.approx(1.2, abs=1e-3)
    assert simulate(model, replace(scenario, leader=0)).speed[-1] == pytest.approx(0.8, abs=1e-3)


def test_a_follower_who_has_run_past_the_leader_drops_back():
    scenario = replace(crowd_scenario([0.3], [0]), start=WalkerState(0, 0, 0, 2.5), leader=0)
    ours = simulate(get_model("initial-distance"), scenario)
    assert (scenario.position[:, 0, 1] - ours.xy[:, 1]).min() < -0.3
    assert ours.speed == pytest.approx(1 + 1.5 * np.cos(3.49**0.5 * scenario.time), abs=5e-3)


def test_an_expansion_follower_who_has_run_past_settles_at_the_closed_form():
    # v + b θ is constant, with θ going on past 180° as the leader is passed.
    scenario = replace(crowd_scenario([0.3], [0]), start=WalkerState(0, 0, 0, 2.5), leader=0)
    ours = simulate(get_model("expansion", {"b": 0.4}), scenario)
    gap = scenario.position[:, 0, 1] - ours.xy[:, 1]
    assert gap.min() < -0.2
    angle = 2 * np.arctan2(0.2, gap)
    assert ours.speed == pytest.approx(2.5 - 0.4 * (angle - angle[0]), abs=0.01)
