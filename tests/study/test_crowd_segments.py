import math

import numpy as np
import pytest

from tests.support.trajectories import as_tracks, rows
from vrlab.core.errors import InputError
from vrlab.models.catalogue import get_model
from vrlab.models.simulation import simulate_many
from vrlab.study.crowds.recordings import load_recordings, make_recording
from vrlab.study.crowds.segments import find_segments
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.tracks.options import ReadOptions

RATE = 20
TIME = np.arange(35 * RATE) / RATE


def line(x, y, speed=1.0):
    return np.column_stack((np.full(len(TIME), float(x)), y + speed * TIME))


def block():
    """Nine people, named by column and row, walking toward -y. a0 lags behind."""
    paths = {f"{c}{r}": line(x, -1.5 * r, -1) for x, c in enumerate("abc") for r in range(3)}
    paths["a0"][:, 1] += 0.5
    return paths


def cut(paths, following=False, **settings):
    recording = make_recording(as_tracks(paths, TIME, RATE), name="walk")
    return recording, find_segments(
        [recording], settings=CrowdSettings(**settings), following=following
    )


def labels(found, *names):
    return [tuple(segment.labels[name] for name in names) for segment in found.segments]


def speed_error(model, segments):
    predictions = simulate_many(model, [segment.scenario for segment in segments])
    pairs = zip(predictions, segments, strict=True)
    return np.mean([np.sqrt(np.mean((p.speed - s.observed.speed) ** 2)) for p, s in pairs])


@pytest.mark.parametrize(
    ("name", "people", "nothing", "matching"),
    [("croma_female_16_1", 16, 0.089, 0.060), ("croma_female_20_2", 20, 0.159, 0.080)],
)
def test_single_file_errors_match_an_independent_implementation(
    reference_data, name, people, nothing, matching
):
    (recording,) = load_recordings([reference_data / "juelich" / f"{name}.txt"])
    found = find_segments([recording], following=True)
    assert (recording.layout, len(found.segments)) == ("single file", people * 11)
    pairs = set(labels(found, "focal", "leader"))
    assert len(pairs) == len({leader for _, leader in pairs}) == people
    segments = [segment.along_path() for segment in found.segments]
    assert speed_error(get_model("constant-velocity"), segments) == pytest.approx(nothing, rel=0.03)
    assert speed_error(get_model("speed-matching"), segments) == pytest.approx(matching, rel=0.03)


def test_in_a_real_corridor_each_walker_is_followed_through(reference_data):
    path = reference_data / "juelich" / "uo-120-300-300.txt"
    (recording,) = load_recordings([path], read=ReadOptions(rate=16, unit="cm"))
    found = find_segments([recording], following=False)
    assert recording.layout == "flow"
    assert len({focal for (focal,) in labels(found, "focal")}) + len(found.skipped) == 163
    assert len(found.segments) >= 0.75 * 163
    assert not any(segment.approached for segment in found.segments)  # it is one-way


@pytest.mark.parametrize(
    ("focal", "expected"),
    [
        ((), ["a0"]),
        (("central",), ["b1"]),
        (("c2", "b0"), ["c2", "b0"]),
        (("EACH",), list(block())),
    ],
)
def test_focal_walkers_of_a_group(focal, expected):
    recording, found = cut(block(), focal=focal)
    assert recording.layout == "group"
    assert labels(found, "start", "focal") == [(t, who) for t in (2, 12, 22) for who in expected]


def test_a_segment_starts_the_model_where_the_walker_was():
    segment = cut(block())[1].segments[1]
    start = segment.scenario.start
    assert (start.x, start.y, abs(start.heading), start.speed) == pytest.approx(
        (0, -11.5, math.pi, 1)
    )
    assert segment.scenario.time[[0, -1]] == pytest.approx([0, 10])
    assert segment.neighbours[segment.scenario.leader] == "a1"
    assert segment.scenario.position[0, segment.neighbours.index("c2")] == pytest.approx([2, -15])
    assert segment.scenario.velocity[..., 1] == pytest.approx(-1)


def test_segments_wait_until_three_quarters_are_tracked():
    paths = block()
    for name in ("b1", "b2", "c1"):
        paths[name][(TIME > 13) & (TIME < 16)] = np.nan
    paths["a0"][(TIME > 4) & (TIME < 6)] = np.nan
    _, found = cut(paths)
    assert labels(found, "start", "focal") == [(2, "b0"), (16, "a0")]
    assert found.skipped["reason"].tolist() == ["only 67% of the people are tracked throughout"]
    assert np.isnan(found.segments[0].scenario.position[3 * RATE, 0]).all()
    assert len(cut(paths, min_tracked=0.6)[1].segments) == 3


def test_leaders_are_found_round_a_ring_however_far_off_the_heading():
    angles = TIME[:, None] / 2 + np.arange(4) * math.tau / 4
    paths = {str(k): 2 * np.column_stack((np.cos(a), np.sin(a))) for k, a in enumerate(angles.T)}
    recording, found = cut(paths, following=True)
    assert recording.layout == "single file"
    assert set(labels(found, "focal", "leader")) == {("0", "1"), ("1", "2"), ("2", "3"), ("3", "0")}
    straight = found.segments[0].along_path()
    gap = straight.scenario.position[:, 0] - straight.observed.xy
    assert gap == pytest.approx(np.tile([0, math.sqrt(8)], (len(gap), 1)), abs=1e-3)
    assert straight.observed.xy[-1] == pytest.approx([0, 10], abs=0.01)


def test_pairs_are_found_or_named():
    paths = {"back": line(0, 0), "front": line(1.5, 0.3)}
    _, found = cut(paths, following=True)
    assert set(labels(found, "focal", "leader")) == {("back", "front")}
    assert found.skipped.empty
    _, found = cut(paths, following=True, pairs=(("back", "front"),), duration=30, skip=0)
    assert labels(found, "focal", "leader", "duration") == [("front", "back", 30)]


def test_somebody_walking_toward_the_focal_walker_is_flagged():
    _, found = cut(block() | {"other": line(-1, -38)}, focal=("a0",))
    assert [segment.approached for segment in found.segments] == [False, True, False]


@pytest.mark.parametrize(
    ("paths", "settings", "message"),
    [
        (block(), {"focal": ("z9",)}, 'names "z9".*rearmost, central, each, a0'),
        (block(), {"pairs": (("a1", "a0"), ("b1", "a0"))}, "two leaders"),
        (block(), {"duration": 60}, "shorter --segment"),
        (block(), {"min_tracked": 75}, "from 0 to 1"),
        ({"a": line(0, 0)}, {"following": True}, "nothing to follow"),
        ({"left": line(0, 0), "right": line(0.15, 0)}, {}, "--merge"),
    ],
)
def test_impossible_requests(paths, settings, message):
    with pytest.raises(InputError, match=message):
        cut(paths, **settings)


def test_files_are_grouped_by_folder_or_by_pattern(tmp_path):
    for name in ("high/t1.csv", "high/t2.csv", "low/t1.csv", "low/README.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("time,x,y\n" + rows(TIME[:50], line(0, 0)[:50]))

    def grouped(*groups):
        recordings = load_recordings([tmp_path], settings=CrowdSettings(groups=groups))
        return {recording.name: recording.group for recording in recordings}

    assert grouped() == {"high/t1": "high", "high/t2": "high", "low/t1": "low"}
    assert list(grouped(("a", "*1"), ("b", "high/t2.csv")).values()) == ["a", "b", "a"]
    with pytest.raises(InputError, match=r"t2\.csv: fits no group"):
        grouped(("a", "t1*"))
