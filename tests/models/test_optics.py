import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.reference_models import direction, visibility_by_pieces, wrapped
from vrlab.models.optics_series import compute_optics


def seen_from_origin(position, *, width=0.4, view=360):
    position = np.asarray(position, dtype=float)[None]
    still = np.zeros(1)
    return compute_optics(
        xy=np.zeros((1, 2)),
        heading=still,
        speed=still,
        turn_rate=still,
        position=position,
        velocity=np.zeros_like(position),
        width=np.broadcast_to(width, position.shape[1]),
        field_of_view=np.radians(view),
    )


def test_angles_match_numpy_all_round():
    eccentricity = np.linspace(-np.pi, np.pi, 721)[1:]
    distance = np.geomspace(0.01, 1000, len(eccentricity))
    optics = seen_from_origin(distance[:, None] * direction(eccentricity))
    assert optics.eccentricity[0] == pytest.approx(eccentricity, abs=1e-12)
    assert optics.visual_angle[0] == pytest.approx(2 * np.arctan(0.2 / distance), abs=1e-12)


def test_rates_are_the_derivatives_of_the_angles_while_the_walker_turns():
    time = np.linspace(0, 1, 2001)
    heading, radius = 0.3 + 0.4 * time, 1.2 / 0.4
    velocity = np.broadcast_to([[0.3, 0.5], [-0.8, 1.4]], (len(time), 2, 2))
    optics = compute_optics(
        xy=radius * np.column_stack([-np.cos(heading), np.sin(heading)]),
        heading=heading,
        speed=np.full_like(time, 1.2),
        turn_rate=np.full_like(time, 0.4),
        position=[[-2, 3], [0, 2]] + velocity * time[:, None, None],
        velocity=velocity,
        width=np.array([0.4, 0.6]),
    )
    for angle, rate in (("eccentricity", "angular_velocity"), ("visual_angle", "expansion")):
        numerical = np.gradient(getattr(optics, angle), time, axis=0, edge_order=2)
        assert getattr(optics, rate) == pytest.approx(numerical, abs=1e-6)


def test_two_nearer_neighbours_cover_their_union_not_their_sum():
    half_near, half_far = np.arctan(0.2 / 2), np.arctan(0.2 / 4)
    # Both have their left edge on the far one's centre.
    beside = [2 * direction(half_near), 3 * direction(np.arctan(0.2 / 3))]
    optics = seen_from_origin([*beside, (0, 4)])
    assert half_far < half_near
    assert optics.visibility[0] == pytest.approx([1, 0, 0.5])


def test_occlusion_works_across_the_direction_straight_behind():
    assert seen_from_origin([(0.01, -2), (-0.01, -5)]).visibility[0] == pytest.approx([1, 0])


@given(st.integers(0, 10_000), st.integers(1, 150), st.sampled_from([0.02, 1.0, np.pi]))
def test_visibility_matches_a_brute_force_cut(seed, count, spread):
    rng = np.random.default_rng(seed)
    distance, width = rng.uniform(0.3, 30, count), rng.uniform(0.2, 0.8, count)
    eccentricity = rng.uniform(-spread, spread, count)
    eccentricity[0] = 3.0  # with a narrow spread, this crowds the rest into a few bins
    optics = seen_from_origin(distance[:, None] * direction(eccentricity), width=width)
    expected = visibility_by_pieces(distance, eccentricity, 2 * np.arctan(width / (2 * distance)))
    assert optics.visibility[0] == pytest.approx(expected, abs=1e-8)
    assert wrapped(optics.eccentricity[0] - eccentricity) == pytest.approx(0, abs=1e-12)


def test_the_absent_and_those_out_of_view_are_marked():
    optics = seen_from_origin([(0, 2), (2, 1), (np.nan, np.nan)], view=90)
    assert optics.in_view[0].tolist() == [True, False, False]
    assert optics.visibility[0, :2] == pytest.approx([1, 0])
    for name in ("distance", "eccentricity", "visual_angle", "expansion", "visibility"):
        assert np.isnan(getattr(optics, name)[0, 2]), name
