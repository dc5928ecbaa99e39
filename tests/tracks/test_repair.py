import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.trajectories import RATE, SPEEDS, rows, walk
from vrlab.tracks.kinematics import compute_motions

TIME = np.arange(6 * RATE) / RATE
HEADER = "time,x/m,y/m,z/m\n"


def clean():
    return np.column_stack((TIME, walk("ann", TIME)))


def assert_mended(tracks, note):
    (motion,) = compute_motions(tracks)
    assert motion.speed == pytest.approx(SPEEDS["ann"], abs=1e-3)
    assert note in " ".join(tracks.notes)
    return motion


def test_a_clean_file_has_no_notes(read):
    assert read(HEADER + rows(clean())).notes == ()


@pytest.mark.parametrize(
    ("where", "value", "note"),
    [
        (np.s_[100:110], 0, "10 samples of all zeros"),
        (np.s_[:40], 0, "40 samples of all zeros"),
        (np.s_[100:103], -9999, "3 samples of all zeros or nines"),
        (np.s_[100:110], np.nan, "Bridged 1 gap"),
        (np.s_[100:200], np.nan, "1 long gap open, of up to 2 s"),
    ],
)
def test_lost_samples(read, where, value, note):
    table = clean()
    table[where, 1:] = value
    assert_mended(read(HEADER + rows(table)), note)


def test_zeros_beside_a_height(read):
    table = clean()
    table[100:200, 1:3] = 0
    assert_mended(read(HEADER + rows(table)), "100 samples of all zeros")


def test_a_walker_may_really_stand_on_the_origin(read):
    y = np.clip(TIME - 2, 0, None) ** 2 / 8
    tracks = read("time,x/m,y/m\n" + rows(TIME, 0, y))
    assert (len(tracks.walkers[0].time), tracks.notes) == (len(TIME), ())


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(start=st.integers(5, 280), length=st.integers(1, 10), size=st.floats(0.3, 50))
def test_spikes_are_removed_and_nothing_else(read, start, length, size):
    table = clean()
    table[start : start + length, 1] += size
    assert_mended(read(HEADER + rows(table)), f"Removed spikes: {length} sample")


@pytest.mark.parametrize(("row", "size"), [(0, 2), (1, 2), (-1, 2), (150, 0.15)])
def test_spikes_at_the_ends_and_small_ones(read, row, size):
    table = clean()
    table[row, 1] += size
    assert_mended(read(HEADER + rows(table)), "Removed spikes: 1 sample")


def test_noise_is_not_taken_for_spikes(read):
    table = clean()
    table[:, 1:] += np.random.default_rng(1).normal(0, 0.04, (len(TIME), 3))
    assert len(read(HEADER + rows(table)).walkers[0].time) == len(TIME)


def test_nothing_is_filtered_across_a_lasting_jump(read):
    table = clean()
    table[150:, 1] += 1
    motion = assert_mended(read(HEADER + rows(table)), "1 jump")
    assert len(motion.stretches()) == 2


@pytest.mark.parametrize(("lost", "bridged"), [([], []), ([50], ["Bridged 1 gap"]), ([149], [])])
def test_a_jump_is_not_counted_as_a_bridged_gap(read, lost, bridged):
    table = clean()
    table[150:, 1] += 1
    steady = np.column_stack((np.full(len(TIME), 1), clean()))
    jumping = np.column_stack((np.full(len(TIME), 2), table))
    notes = read("id," + HEADER + rows(steady) + rows(np.delete(jumping, lost, axis=0))).notes
    assert "1 jump" in notes[0]
    assert [note.partition(" of ")[0] for note in notes[1:]] == bridged


@pytest.mark.parametrize(
    ("first", "end", "placeholder"),
    [(100, 115, None), (100, 160, None), (100, 160, -1), (0, 60, -1)],
)
def test_a_tracker_that_freezes_while_lost_is_no_standstill(read, first, end, placeholder):
    table = clean()
    table[first:end, 1:] = placeholder or table[first, 1:]
    tracks = read(HEADER + rows(table))
    assert_mended(tracks, "repeated exactly and then leaps")
    assert not tracks.walkers[0].breaks


def test_repeated_and_backward_times(read):
    order = np.r_[:100, 99, 99, 101, 100, 102 : len(TIME)]
    tracks = read(HEADER + rows(clean()[order]))
    assert_mended(tracks, "2 samples with a repeated time")
    assert_mended(tracks, "backwards at 1 row")


def test_uneven_times(read):
    time = np.cumsum(np.random.default_rng(0).uniform(0.012, 0.016, 400))
    motion = assert_mended(read(HEADER + rows(time, walk("ann", time))), "uneven (12 to 16 ms")
    assert np.ptp(np.diff(motion.time)) < 1e-12


@pytest.mark.parametrize("cut", [2, 12, 22])
def test_a_cut_last_line(read, cut):
    text = "time,x/m,y/m\n" + "".join(f"{t:.4f},{x:.7f},{y:.7f}\n" for t, x, y, _ in clean())
    tracks = read(text[:-cut])
    assert_mended(tracks, "Line 301, the last, is cut short")
    assert len(tracks.walkers[0].time) == len(TIME) - 1


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("2.0,#VALUE!,1,1.7", '"#VALUE!" on line 102'),
        ("2.0,1,2,1.72.02,1,2,1.7", "first on line 102"),
        (HEADER.strip(), "first on line 102"),
        (",1,2,1.7", "1 sample without a time"),
    ],
)
def test_a_damaged_line_is_named(read, line, note):
    lines = (HEADER + rows(clean())).splitlines()
    lines[101] = line
    assert_mended(read("\n".join(lines) + "\n"), note)


def test_a_stray_timestamp_does_not_stretch_the_track(read):
    table = clean()
    table[100, 0] = 4e8
    (motion,) = compute_motions(read(HEADER + rows(table)))
    assert len(motion.time) == len(TIME) + 1
