import dataclasses

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from tests.support.protocols import members, protocol_of, stimuli_of
from vrlab.avatars.catalogue import load_catalogue
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.stimulus import casting
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.layout import lay_out

HEAD = np.array([0.0, 0.0, 1.6])


def places(stimulus):
    return stimulus.frame(-1.0, HEAD).position


def polar(xy):
    return np.hypot(*xy.T), np.degrees(np.arctan2(*xy.T))


def test_each_layout_puts_bodies_where_it_says(tmp_path):
    (stimulus,) = stimuli_of(
        tmp_path,
        """
        crowd:
          groups:
            arc: {count: 3, arc: {radius: 5, span: 60, centre: 10, step: 0.5}}
            ring: {count: 4, ring: {radius: 8}}
            rest: {count: 2, ring: {radius: 9, gap: 90}}
            grid: {count: 4, grid: {columns: 3, spacing: 1, ahead: 0}}
            own: {positions: [[-2, -3]]}
        """,
    )
    xy = places(stimulus)
    distance, angle = polar(xy[:9])
    assert distance == pytest.approx([5, 5.5, 6, 8, 8, 8, 8, 9, 9])
    assert angle % 360 == pytest.approx([340, 10, 40, 0, 90, 180, 270, 135, 225])
    assert xy[9:] == pytest.approx(np.array([[-1, 0], [1, 0], [-1, 1], [0, 1], [-2, -3]]))


def test_jitter_has_its_distribution_where_there_is_room(tmp_path):
    text = """
        repetitions: 300
        crowd:
          jitter: {distance: 0.15, angle: 8}
          groups:
            polar: {arc: {radius: 5}}
            square: {positions: [[0, -5]], jitter: {shape: uniform, x: 0.25, y: 0.1}}
            drawn: {count: 2, arc: {radius: 9, eccentricities: [-30, 0, 30]}, jitter: {}}
    """
    xy = np.array([lay_out(trial) for trial in all_trials(protocol_of(tmp_path, text))])
    distance, angle = polar(xy[:, 0])
    for values, law in (
        (distance, stats.norm(5, 0.15)),
        (angle, stats.norm(0, 8)),
        (xy[:, 1, 0], stats.uniform(-0.25, 0.5)),
        (xy[:, 1, 1], stats.uniform(-5.1, 0.2)),
    ):
        assert stats.kstest(values, law.cdf).pvalue > 0.005
    pairs = {tuple(polar(trial[2:])[1].round()) for trial in xy}
    assert pairs == {(a, b) for a in (-30, 0, 30) for b in (-30, 0, 30) if a != b}


@pytest.mark.parametrize("name", ["dachner2022-exp1", "rio2018-exp2", "wirth2023-exp2"])
def test_nobody_overlaps_even_in_the_tightest_published_rows(name):
    for trial in all_trials(load_protocol(name), participant="P01")[:60]:
        stimulus = build_stimulus(trial)
        xy = places(stimulus)
        width = np.array([body.width for body in stimulus.scenery.bodies])
        first, second = np.triu_indices(len(xy), 1)
        assert (pdist(xy) > (width[first] + width[second]) / 2 - 0.03).all()
        assert polar(xy)[0].min() > 0.55


def test_nobody_walks_through_a_neighbour_in_the_starter():
    for trial in all_trials(load_protocol("starter")):
        stimulus = build_stimulus(trial)
        motion = stimulus.motion(np.linspace(0, stimulus.procedure.duration, 12))
        assert min(pdist(xy).min() for xy in motion.position) > 0.55


def test_an_unoccluded_row_hides_nobody():
    for trial in all_trials(load_protocol("dachner2022-exp1")):
        distance, angle = polar(lay_out(trial))
        half = np.degrees(np.arctan(0.2 / distance))[np.argsort(angle)]
        assert (np.diff(np.sort(angle)) > half[1:] + half[:-1] - 1e-6).all()


def test_participants_share_layouts_but_not_avatars():
    protocol = load_protocol("wirth2023-exp1")
    one, other = (build_stimulus(all_trials(protocol, participant=name)[4]) for name in "ab")
    assert np.array_equal(one.frame(8.0, HEAD).position, other.frame(8.0, HEAD).position)
    names = [[body.avatar for body in each.scenery.bodies] for each in (one, other)]
    assert names[0] != names[1]
    catalogue = load_catalogue()
    assert len(set(names[0])) == 30
    assert sum(catalogue[name].sex == "female" for name in names[0]) == 15
    in_view = [names[0][index] for index in members(one, "near", "far")]
    assert sum(catalogue[name].sex == "female" for name in in_view) == 6
    assert [body.width for body in one.scenery.bodies] == [catalogue[n].width for n in names[0]]


def test_a_labs_own_avatar_appears_only_where_it_is_named(tmp_path, monkeypatch):
    catalogue = load_catalogue()
    own = dataclasses.replace(catalogue["man-01"], name="porter", path=tmp_path / "porter.glb")
    monkeypatch.setattr(casting, "load_catalogue", lambda: catalogue | {"porter": own})
    (stimulus,) = stimuli_of(
        tmp_path,
        """
        crowd:
          groups:
            many: {count: 70, grid: {columns: 10, spacing: 1, ahead: 2}}
            guide: {arc: {radius: 1}, avatars: porter}
        """,
    )
    names = [body.avatar for body in stimulus.scenery.bodies]
    assert names.index("porter") == 70
    counts = np.unique(names[:70], return_counts=True)[1]
    assert counts.max() - counts.min() <= 1
