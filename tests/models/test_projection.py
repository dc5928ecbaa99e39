from dataclasses import replace

import numpy as np
import pytest

from tests.support.reference_models import crowd_scenario, direction, projection_by_retina, retina
from vrlab.models.catalogue import get_model
from vrlab.models.live import LiveGroup
from vrlab.models.published import PROJECTION_IN_SPACE
from vrlab.models.simulation import simulate
from vrlab.models.space import SpaceGroup

TINY = 1e-7


def first_response(model, xy, heading, *, speed=1.0, view=360):
    group = LiveGroup(
        model,
        xy=xy,
        heading=heading,
        speed=speed,
        width=1,
        field_of_view=np.radians(view),
        method="euler",
    )
    group.step(TINY)
    return np.array([group.heading - heading, group.speed - speed]) / TINY


def scattered(count, seed=0, dimensions=2):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 9, (count, dimensions)), rng.uniform(-np.pi, np.pi, count)


def test_a_retina_converges_to_the_closed_form_as_rays_are_added():
    model, (xy, heading) = get_model("projection"), scattered(25)
    ours = first_response(model, xy, heading, speed=0.8)
    errors = [
        np.median(np.abs(projection_by_retina(xy, heading, 0.8, model.values, rays=rays) - ours))
        for rays in (257, 2049, 16385)
    ]
    assert errors[0] > 4 * errors[1] > 16 * errors[2]
    assert errors[2] < 1e-4 < 0.01 * np.median(np.abs(ours))


def test_a_pair_rests_at_a_body_length_over_twice_alpha1():
    model = get_model("projection", {"alpha1": 0.08})
    pulls = [first_response(model, [(0, 0), (0, d)], np.zeros(2))[1, 0] for d in (6, 6.25, 6.5)]
    assert pulls[0] < -1e-3 < 1e-3 < pulls[2]
    assert pulls[1] == pytest.approx(0, abs=1e-7)


def test_the_rim_of_the_view_cuts_a_body_but_is_no_edge():
    half = np.arctan(0.5 / 3)
    turn, _ = first_response(get_model("projection"), [(0, 0), (3, 0)], np.zeros(2), view=180)
    assert turn[0] == pytest.approx(0.1 * (-np.sin(half) + 0.08 * np.cos(half)))


def test_the_time_terms_are_the_rate_of_change_of_the_field():
    xy = np.array([(0, 0), (1, 2), (2.5, 3.5), (-2, 1), (0.2, -2), (4, -1.5)])
    heading = np.array([0, 1, -2, 3, 0.5, -1])
    speed, values = np.linspace(0.5, 1.5, 6), {"alpha0": 1, "beta0": 1}
    plain = first_response(get_model("projection", values), xy, heading, speed=speed)
    model = get_model("projection", values | {"alpha2": 0.7, "beta2": 0.4})
    full = first_response(model, xy, heading, speed=speed)

    def moments(dt):
        moved = xy + dt * speed[:, None] * direction(heading)
        angles, field = retina(moved, heading + dt * full[0], rays=400_000)
        return (field @ direction(angles)).T * 2 * np.pi / len(angles)

    change = (moments(0.005) - moments(-0.005)) / 0.01
    assert np.abs(change).max() > 0.1
    assert full - plain == pytest.approx(change * [[0.4], [0.7]], abs=4e-3)


def test_a_turn_at_the_start_does_not_carry_on_in_a_first_order_law():
    alone = crowd_scenario([], [])
    turning = replace(alone, start=replace(alone.start, turn_rate=1.0, speed=0.5))
    ours = simulate(get_model("projection"), turning)
    assert not ours.heading.any()
    assert ours.speed == pytest.approx(1 - 0.5 * np.exp(-0.1 * alone.time))


def space_by_rays(position, heading, p, *, rows=700):
    """The first agent's turn rate, acceleration and vertical acceleration."""
    pixel = np.pi / rows
    theta = ((np.arange(rows) + 0.5) * pixel - np.pi / 2)[:, None]
    phi = (np.arange(2 * rows) + 0.5) * pixel - np.pi
    field = np.zeros((rows, 2 * rows), dtype=bool)
    for x, y, z in position[1:] - position[0]:
        distance = np.sqrt(x * x + y * y + z * z)
        along = np.cos(theta) * (x * np.sin(phi + heading) + y * np.cos(phi + heading))
        field |= (along + z * np.sin(theta)) / distance > np.cos(np.arctan(0.5 / distance))
    edges = field != np.roll(field, 1, axis=1)
    element = np.cos(theta) * pixel if p["solid_angle"] else pixel
    weights = {
        "beta": np.cos(theta) * np.sin(phi),
        "alpha": np.cos(theta) * np.cos(phi),
        "lambda": np.sin(theta),
    }
    return [
        p[f"{name}0"] * (element * weight * (p[f"{name}1"] * edges - field * pixel)).sum()
        for name, weight in weights.items()
    ]


@pytest.mark.parametrize("solid_angle", [False, True])
def test_space_agrees_with_a_sphere_of_rays(solid_angle):
    position, heading = scattered(12, dimensions=3)
    position[1:4] = position[0] + [(0.1, 0, 1.5), (0.3, -2, 0.2), (0.6, -3, 0.4)]  # pole, overlap
    values = {"alpha0": 1, "beta0": 1, "lambda0": 1, "lambda1": 0.3, "solid_angle": solid_angle}
    model = PROJECTION_IN_SPACE.with_values(values)
    group = SpaceGroup(model, position=position, heading=heading * 0 + 0.1, speed=1, width=1)
    group.step(TINY)
    ours = np.array([group.heading[0] - 0.1, group.speed[0] - 1, group.climb[0]]) / TINY
    assert np.abs(ours).min() > 0.005
    assert ours == pytest.approx(space_by_rays(position, 0.1, model.values), rel=0.03, abs=4e-3)


@pytest.mark.parametrize("method", ["euler", "rk4"])
def test_a_level_swarm_in_space_stays_level(method):
    xy, heading = scattered(8)
    position = np.column_stack([xy, np.zeros(8)])
    group = SpaceGroup(
        PROJECTION_IN_SPACE, position=position, heading=heading, speed=1, width=1, method=method
    )
    group.step(0.1, steps=10)
    assert group.z == pytest.approx(0, abs=1e-9)
    assert group.xy - xy == pytest.approx(direction(heading), abs=0.25)
