from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.reference_models import LAWS, crowd_scenario, solve, three_rows
from vrlab.models.catalogue import CROWD_MODELS, get_model
from vrlab.models.scenario import WalkerState
from vrlab.models.simulation import simulate

ROW = [-32, -6, 19, 40]


def final_heading(name, scenario):
    return np.degrees(simulate(get_model(name), scenario).heading[-180:].mean())


@pytest.mark.parametrize("name", LAWS)
def test_agrees_with_scipy_at_tight_tolerance(name):
    rng = np.random.default_rng(3)
    mixed = crowd_scenario(
        rng.uniform(1.5, 6, 12),
        rng.uniform(-60, 60, 12),
        turn=rng.uniform(-5, 15, 12),
        speed_change=rng.uniform(-0.1, 0.2, 12),
    )
    for scenario in (three_rows(1), mixed):
        x, y, heading, _, speed = solve(name, scenario, rtol=1e-6, atol=1e-7, max_step=0.05)
        ours = simulate(get_model(name), scenario)
        assert np.ptp(heading) > np.radians(1)
        assert np.degrees(np.abs(ours.heading - heading)).max() < 0.05
        assert np.abs(ours.speed - speed).max() < 1e-3
        assert np.abs(ours.xy - np.column_stack([x, y])).max() < 5e-3


@pytest.mark.parametrize("name", ["visual", "double-decay"])
@pytest.mark.parametrize("distance", [1.8, 4, 8])
def test_the_response_falls_along_the_published_human_line(name, distance):
    scenario = crowd_scenario([distance] * 4, ROW, turn=10)
    assert final_heading(name, scenario) == pytest.approx(10.8 - 0.722 * distance, abs=0.7)


def test_metric_ignores_everyone_beyond_its_radius():
    assert final_heading("metric", crowd_scenario([6] * 4, ROW, turn=10)) == 0


def test_occlusion_shifts_influence_to_the_near_row():
    near, far = three_rows(0, row=0), three_rows(0, row=2)
    assert final_heading("visual", near) > final_heading("visual-motion", near) + 0.5
    assert final_heading("visual", far) < final_heading("visual-motion", far)


def test_relative_expansion_strengthens_the_speed_response():
    slowing = crowd_scenario([3.5] * 4, ROW, speed_change=-0.3)
    printed, relative = (
        simulate(get_model(name), slowing).speed[-1]
        for name in ("visual", "visual:relative_expansion=true")
    )
    assert 0.7 < relative < printed - 0.05 < 0.95


def test_without_damping_the_metric_heading_swings_for_ever():
    swinging = simulate(get_model("metric:b=0"), crowd_scenario([1.5] * 4, ROW, turn=10, view=180))
    assert np.degrees(np.ptp(swinging.heading[-360:])) > 15


def test_a_visual_walker_alone_keeps_turning_unless_damped():
    alone = replace(crowd_scenario([], []), start=WalkerState(0, 0, 0, 1, turn_rate=0.1))
    assert simulate(get_model("visual"), alone).heading[-1] == pytest.approx(0.9)
    damped = simulate(get_model("visual:alone_damping=2"), alone)
    assert damped.heading[-1] == pytest.approx(0.1 / 2, abs=1e-4)


@given(st.sampled_from(CROWD_MODELS), st.integers(0, 1000), st.floats(-3, 3))
def test_turning_and_mirroring_the_world_turns_and_mirrors_the_walk(name, seed, angle):
    scenario = three_rows(seed)
    cos, sin = np.cos(angle), np.sin(angle)
    change = np.array([[-cos, sin], [sin, cos]])
    moved = replace(
        scenario,
        position=scenario.position @ change + 50,
        velocity=scenario.velocity @ change,
        start=WalkerState(50, 50, angle, 1),
    )
    first, second = (simulate(get_model(name), each) for each in (scenario, moved))
    assert angle - second.heading == pytest.approx(first.heading, abs=2e-4)
    assert second.speed == pytest.approx(first.speed, abs=2e-4)
