"""Placing, routes and the boundary, checked against distances to the real walls."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.virtual_headset import VirtualHeadset, rectangle, walk, write_lab, write_protocol
from vrlab.core.errors import InputError
from vrlab.protocol.loading import bundled_protocols, load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.recording.samples import HeadSample
from vrlab.session.boundary import Boundary
from vrlab.session.lab import Lab
from vrlab.session.placing import SWAY_ALLOWANCE, Floor, footprint
from vrlab.session.routes import Router
from vrlab.session.venue import RoomFloor
from vrlab.stimulus.building import build_stimulus

L_SHAPE = np.array([[0, 0], [10, 0], [10, 2.5], [2.5, 2.5], [2.5, 9], [0, 9.0]])


def fan(length, *degrees):
    """Paths that go straight for a third of their length, then turn."""
    along = np.linspace(0, length, 40)
    after = np.maximum(0, along - length / 3)
    turns = np.radians(degrees)[:, None]
    return np.stack((after * np.sin(turns), along - after + after * np.cos(turns)), axis=-1)


def clearance(lab, points):
    """From the lab's own corners, not from its safe area. Negative inside anything solid."""
    room, spots = shapely.Polygon(lab.outline), shapely.points(np.reshape(points, (-1, 2)))
    distance = np.where(room.contains(spots), 1, -1) * room.exterior.distance(spots)
    for corners in lab.obstacles:
        distance = np.minimum(distance, shapely.Polygon(corners).distance(spots))
    return distance.min()


@st.composite
def labs(draw):
    """Star-shaped rooms, most of them concave, with up to two boxes in them."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = draw(st.integers(4, 9))
    angles = (np.arange(count) + random.uniform(-0.3, 0.3, count)) * math.tau / count
    outline = random.uniform(2.5, 8, (count, 1)) * np.stack((np.cos(angles), np.sin(angles)), 1)
    boxes = [random.uniform(-1.2, 1.2, 2) for _ in range(draw(st.integers(0, 2)))]
    obstacles = tuple(rectangle(*at, *(at + random.uniform(0.2, 1.5, 2))) for at in boxes)
    return Lab(outline[:: draw(st.sampled_from((1, -1)))], obstacles, draw(st.floats(0.2, 0.7)))


spots = st.tuples(st.floats(-6, 6), st.floats(-6, 6))


@settings(max_examples=25)
@given(labs(), st.floats(1, 8), st.floats(-40, 0), st.floats(0, 40), spots)
def test_every_placed_path_keeps_the_margin(lab, length, left, right, here):
    floor, needed = Floor(lab), footprint(fan(length, left, 0, right))
    assume(floor.fits(needed))
    placement = floor.place(needed, *here)
    between = fan(length, *np.linspace(left, right, 9))
    assert clearance(lab, placement.to_lab(between)) >= lab.margin + SWAY_ALLOWANCE - 0.01


@settings(max_examples=25)
@given(labs(), st.integers(0, 10**6))
def test_the_poles_lead_to_the_start_inside_the_margin(lab, seed):
    floor = Floor(lab)
    points = np.random.default_rng(seed).uniform(-8, 8, (400, 2))
    points = points[shapely.contains_xy(floor.area, points)]
    assume(len(points) >= 2)
    here = points[0]
    goal = points[np.hypot(*(points - here).T).argmax()]
    router = Router(floor)
    router.head_for(tuple(goal))
    walked = []
    while math.dist(here, goal) > 0.1:
        pole = router.next_pole(*here)
        assert pole is not None and len(walked) < 600
        step = np.subtract(pole, here)
        here = here + step * min(1, 0.1 / np.hypot(*step))
        walked.append(here)
    assert not walked or clearance(lab, walked) >= lab.margin - 1e-6


def test_what_fits_a_rectangle_is_as_geometry_says():
    floor = Floor(Lab(rectangle(0, 0, 5, 5)))
    # On the diagonal of 4 x 4 m, a round end of radius r stops r * sqrt(2) short of the corner.
    longest = math.sqrt(2) * (4 - 0.35 - 0.15)
    assert floor.fits(footprint(fan(longest - 0.12, 0)))
    assert not floor.fits(footprint(fan(longest + 0.01, 0)))


def test_a_pillar_between_the_paths_counts():
    needed = footprint(fan(7, -25, 25))
    room = rectangle(0, 0, 5.6, 8.6)
    assert Floor(Lab(room)).fits(needed)
    assert not Floor(Lab(room, (rectangle(2.75, 4.25, 2.85, 4.35),))).fits(needed)


def test_the_next_start_is_near_and_tells_nothing_of_the_condition():
    lab = Lab(rectangle(0, 0, 12, 14))
    paths = {1: fan(10.5, 0, 10), 2: fan(10.5, 0), 3: fan(10.5, -10, 0)}
    venue = RoomFloor(lab, {trial: footprint(one) for trial, one in paths.items()})
    first = venue.place(1, 1, 1)
    assert first == venue.place(2, 1, 1) == venue.place(3, 1, 1)
    end = first.to_lab(paths[2][0, -1])
    second = venue.place(2, *end)
    assert math.dist(end, (second.x, second.y)) < 2.5
    assert abs(math.remainder(second.direction - first.direction, math.tau)) > 2.3


def test_trials_that_fit_only_one_by_one_are_still_placed():
    lab = Lab(rectangle(0, 0, 3.2, 9))
    paths = {1: fan(6, 0, 20), 2: fan(6, -20, 0)}
    venue = RoomFloor(lab, {trial: footprint(one) for trial, one in paths.items()})
    for trial, one in paths.items():
        assert clearance(lab, venue.place(trial, 1, 1).to_lab(one)) >= 0.64


@pytest.mark.parametrize("name", [name for name in bundled_protocols() if name[-1].isdigit()])
def test_the_papers_room_holds_their_protocols(name):
    trials = [trial for trial in all_trials(load_protocol(name)) if trial.repetition == 1]
    needed = {trial.number: footprint(build_stimulus(trial).lead_paths()) for trial in trials}
    lab = Lab(rectangle(0, 0, 12, 14))
    if name == "dachner2021-exp1":  # 20 m, walked in a hall
        with pytest.raises(InputError, match="does not fit"):
            RoomFloor(lab, needed)
    else:
        assert not RoomFloor(lab, needed).cramped


def test_a_session_that_does_not_fit_is_refused_before_anything_opens(protocol, tmp_path):
    headset = VirtualHeadset()
    with pytest.raises(InputError, match=r"lab.yaml: trial \d does not fit.*at most 2.0 x 2.0 m"):
        walk(protocol, headset, tmp_path, lab=write_lab(tmp_path, rectangle(0, 0, 3, 3)))
    assert not headset.sounds and not (tmp_path / "logs").exists()


def test_a_whole_session_round_a_corner(tmp_path):
    lab = write_lab(tmp_path, L_SHAPE)
    protocol = write_protocol(tmp_path, factors="{turn: [0, 1]}", procedure="{duration: 8.1}")
    headset = VirtualHeadset(at=(0.2, 8.5))  # beyond the margin, in the leg that is too short
    summary, _ = walk(protocol, headset, tmp_path, lab=lab)
    assert summary.finished == 2 and "stopped" not in headset.phases()
    assert clearance(lab, headset.path[45:]) >= 0.5
    assert len({frame.view.poles[0].colour for frame in headset.log if frame.view.poles}) == 2


def test_no_pole_leads_through_a_partition():
    floor = Floor(Lab(rectangle(0, 0, 10, 6), (rectangle(2, 0, 2.1, 6),)))
    router = Router(floor)
    router.head_for((6, 3))
    assert router.next_pole(1, 3) is None and router.next_pole(-1, 3) is None
    assert router.next_pole(2.3, 3) == pytest.approx((2.95, 3))


@given(st.floats(0.3, 2), st.floats(-1, 1))
def test_time_to_contact_is_distance_over_closing_speed(speed, heading):
    boundary = Boundary(Lab(rectangle(-50, -50, 50, 1.5)))
    for time in np.arange(-3, 0.001, 0.02):
        x, y = speed * time * math.sin(heading), speed * time * math.cos(heading)
        boundary.update(HeadSample(time, x, y, 1.6, 0, 0, 0, 1, True))
    assert boundary.clearance == pytest.approx(1)
    assert boundary.time_to_contact == pytest.approx(1 / (speed * math.cos(heading)), rel=1e-4)
