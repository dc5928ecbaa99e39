import numpy as np
import pytest

from tests.support.protocols import stimuli_of, write_protocol

PROTOCOL = """
crowd:
  start: {shape: linear, over: 2}
  groups:
    people:
      recorded: {file: walk.csv, replace: me, from: 3, unit: m}
procedure: {duration: 8}
"""


@pytest.fixture
def folder(tmp_path):
    """All walk along +x at 1.25 m/s: one 2 m ahead and 1 m to the left, one late, one far off."""
    rows = ["id,time,x,y"]
    for name, ahead, left, first in (
        ("me", 0, 0, 0),
        ("a", 2, 1, 0),
        ("b", 1, -1, 6),
        ("c", 0, 40, 0),
    ):
        times = np.arange(first * 25, 15 * 25) / 25
        rows += [f"{name},{t},{10 + ahead + 1.25 * t},{5 + left}" for t in times]
    (tmp_path / "walk.csv").write_text("\n".join(rows) + "\n")
    return tmp_path


def test_the_participant_takes_a_walkers_place_from_a_standstill(folder):
    (stimulus,) = stimuli_of(folder, PROTOCOL)
    assert [body.id for body in stimulus.scenery.bodies] == ["people-a", "people-b"]
    time = np.array([-1.0, 1.0, 3.9, 4.1, 8.0])
    motion, own = stimulus.motion(time), stimulus.ideal_path(time)
    assert own[:, 1] == pytest.approx(1.25 * np.array([0, 0.25, 2.9, 3.1, 7]), abs=0.005)
    assert motion.position[:, 0] - own == pytest.approx(np.tile([-1, 2], (5, 1)), abs=0.005)
    assert motion.speed[:, 0] == pytest.approx([0, 0.625, 1.25, 1.25, 1.25], abs=0.01)
    assert motion.heading == pytest.approx(0, abs=1e-3)
    assert motion.visible[:, 1].tolist() == [False, False, False, True, True]
    assert stimulus.facts.base_speed == pytest.approx(1.25, abs=0.005)
    assert stimulus.lead_paths()[..., 1].max() == pytest.approx(8.75, abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("replace: me", "replace: mee", 'Did you mean "me"?'),
        ("from: 3", "from: 10", "needs 10.00 to 17.00 s"),
        ("unit: m", "unit: m, within: 0.5", "no people"),
        ("walk.csv", "walks.csv", 'Did you mean "walk.csv"?'),
        ("walk.csv", "study.yaml", "study.yaml"),
    ],
)
def test_check_finds_what_the_file_cannot_give(vrlab, folder, old, new, words):
    outcome = vrlab("check", write_protocol(folder, PROTOCOL.replace(old, new)))
    assert outcome.code == 2
    assert "line 5: " in outcome.err
    assert words in outcome.err


def test_a_real_crowd_keeps_the_distances_in_its_file(tmp_path, reference_data):
    file = reference_data / "juelich" / "croma_female_16_1.txt"
    rows = np.loadtxt(file, usecols=range(4))
    (stimulus,) = stimuli_of(
        tmp_path,
        f"""
        crowd:
          start: step
          groups:
            oval: {{recorded: {{file: '{file}', replace: 3, from: 20}}}}
        """,
    )
    then = {int(row[0]): row[2:] for row in rows[rows[:, 1] == 25 * 30]}
    ids = [int(body.id.removeprefix("oval-")) for body in stimulus.scenery.bodies]
    assert sorted([*ids, 3]) == sorted(then)
    time = np.array([10.0])
    shown = np.hypot(*(stimulus.motion(time).position[0] - stimulus.ideal_path(time)).T)
    assert shown == pytest.approx([np.hypot(*(then[each] - then[3])) for each in ids], abs=0.08)
