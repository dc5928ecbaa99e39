import numpy as np
import pytest

from tests.support.reference_models import crowd_scenario
from vrlab.models.catalogue import MODEL_NAMES, get_model
from vrlab.models.live import LiveGroup, LiveWalker
from vrlab.models.simulation import simulate


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_a_live_walker_takes_the_replayed_path(name):
    scenario = crowd_scenario([1.5, 2.5, 3.5], [5, -25, 12], turn=8, speed_change=0.15, view=180)
    walker = LiveWalker(get_model(name), scenario.start, width=scenario.width)
    for position, velocity in zip(scenario.position[:-1], scenario.velocity, strict=False):
        state = walker.step(1 / 90, position, velocity)
    replayed = simulate(get_model(name), scenario)
    assert (state.x, state.y) == pytest.approx(replayed.xy[-1], abs=0.01)
    assert state.heading == pytest.approx(replayed.heading[-1], abs=1e-3)


def test_a_long_frame_is_cut_into_stable_steps():
    scenario = crowd_scenario([2], [0], turn=10)
    walker = LiveWalker(get_model("visual"), scenario.start, width=scenario.width)
    state = walker.step(5, [(0, 2)], scenario.velocity[-1])
    assert np.degrees(state.heading) == pytest.approx(9.2, abs=0.3)


def test_a_file_of_followers_passes_a_speed_change_back_as_a_cascade():
    group = LiveGroup(
        get_model("speed-matching:c=2"), xy=[(0, -3), (0, -6)], heading=0, speed=1, other_width=[1]
    )
    for step in range(60):
        group.step(1 / 60, [(0, 1.5 * step / 60)], [(0, 1.5)])
    assert group.speed == pytest.approx(1.5 - 0.5 * np.exp(-2) * np.array([1, 3]), abs=1e-6)


def test_the_order_of_the_members_does_not_matter():
    rng = np.random.default_rng(0)
    xy, heading = rng.uniform(0, 8, (20, 2)), rng.uniform(-0.3, 0.3, 20)
    ends = []
    for order in (slice(None), slice(None, None, -1)):
        group = LiveGroup(get_model("visual"), xy=xy[order], heading=heading[order], speed=1)
        group.step(0.02, steps=100)
        ends.append(group.xy[order])
    assert ends[0] == pytest.approx(ends[1], abs=1e-8)


def test_a_diverging_group_keeps_its_last_good_state():
    group = LiveGroup(get_model("projection:gamma=-20"), xy=[(0, 0)], heading=0, speed=2)
    group.step(0.01, steps=1000)
    assert group.diverged
    assert 0.2 < group.time < 0.5
    assert np.isfinite(group.xy).all()


def test_the_wrong_number_of_outsiders_is_refused():
    group = LiveGroup(get_model("visual"), xy=[(0, 0)], heading=0, speed=1, other_width=[0.4])
    with pytest.raises(ValueError, match="shape"):
        group.step(0.01, np.zeros((2, 2)), np.zeros((2, 2)))
