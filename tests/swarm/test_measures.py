import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tests.support.reference_models import direction
from vrlab.swarm.measures import Meter

AROUND = np.linspace(0, 2 * np.pi, 12, endpoint=False)


def measured(*moments):
    meter = Meter()
    for position, heading, speed in moments:
        state = np.column_stack([position, heading, np.broadcast_to(speed, len(heading))])
        meter.note(state[:, :2], state[:, 2], state[:, 3], state[:, 4])
    return meter.result()


def ring(radius):
    return np.column_stack([radius * direction(AROUND) + 100, np.zeros(12)])


@pytest.mark.parametrize(
    ("turn", "milling", "either_way"),
    [(np.pi / 2, 1, 1), (np.tile([np.pi / 2, -np.pi / 2], 6), 0, 1), (0, 0, 0)],
)
def test_one_way_mills_two_way_mills_and_bursts(turn, milling, either_way):
    values = measured((ring(5), AROUND + turn, 1))
    assert values["polarisation"] == pytest.approx(0, abs=1e-9)
    assert values["milling"] == pytest.approx(milling, abs=1e-9)
    assert values["milling_either_way"] == pytest.approx(either_way, abs=1e-9)


def test_distances_and_spreads_match_scipy_across_the_seam_of_headings():
    rng = np.random.default_rng(0)
    position, speed = rng.normal(size=(30, 3)), rng.normal(1, 0.2, 30)
    heading = rng.normal(np.pi, 0.3, 30)
    values = measured((position, heading + 2 * np.pi * rng.integers(-2, 3, 30), speed))
    expected = {
        "nearest_neighbour": np.sort(squareform(pdist(position)))[:, 1].mean(),
        "minimum_distance": pdist(position).min(),
        "extent": pdist(position[:, :2]).max(),
        "vertical_extent": np.ptp(position[:, 2]),
        "polarisation": abs(np.exp(1j * heading).mean()),
        "mean_speed": speed.mean(),
        "speed_sd": speed.std(ddof=1),
        "heading_sd": np.degrees(heading.std(ddof=1)),
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected)


def test_over_time_the_minimum_is_kept_and_the_rest_averaged():
    values = measured((ring(1), AROUND, 1), (ring(3), AROUND, 1))
    assert values["extent"] == pytest.approx(4)
    assert values["minimum_distance"] == pytest.approx(2 * np.sin(np.pi / 12))
