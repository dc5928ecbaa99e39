import numpy as np
import pandas as pd
import pytest

from vrlab.core.errors import InputError
from vrlab.tracks.kinematics import Processing, compute_motions
from vrlab.tracks.reading import ReadOptions, read_tracks

HERMES = ReadOptions(rate=16, unit="cm")


# The first position is that on each file's first line, turned into the lab frame.
@pytest.mark.parametrize(
    ("name", "walkers", "rate", "samples", "first"),
    [
        ("juelich/croma_female_08_1.txt", 8, 25, 24960, (-3.28449, 0.45479, 1.63)),
        ("juelich/croma_female_16_1.txt", 16, 25, 49232, (-3.6455, 0.283164, 1.83)),
        ("juelich/croma_female_20_2.txt", 20, 25, 62520, (-2.9633, 0.141763, 1.63)),
        ("juelich/traj_UNI_CORR_500_01.txt", 148, 25, 25536, (4.6012, 1.8909, 1.76)),
        ("juelich/uo-100-180-180.txt", 121, 16, 21676, (1.64834, 7.80844, 1.68937)),
        ("juelich/uo-120-300-300.txt", 163, 16, 24976, (0.88693, 7.78157, 1.68624)),
        ("mocap/swing_3D.tsv", 14, 256, 14 * 904 - 7, (-0.853445, 0.066329, -1.027941)),
        ("mocap/swing_6D.tsv", 3, 256, 3 * 904 - 7, (-0.761161, 0.018517, -0.677771)),
        ("mocap/sample_optitrack_take.csv", 1, 120, 250, (0.060002, -0.076611, 0.01915)),
        ("mocap/vicon_markers.csv", 51, 100, 51 * 580 - 305, (0.044163, -0.276862, 0.675697)),
        ("mocap/markers_analogs.c3d", 51, 100, 51 * 580 - 305, (0.044163, -0.276862, 0.675697)),
        ("mocap/quest2_head.txt", 1, 72, 9874, (0.000206, 0.000039, 1.722075)),
        ("mocap/quest2_unity.csv", 1, 72, 943, (0.001939, 0.010769, 1.146193)),
    ],
)
def test_scale_axes_and_rate(reference_data, name, walkers, rate, samples, first):
    tracks = read_tracks(reference_data / name, options=HERMES if "uo-" in name else ReadOptions())
    assert (len(tracks), tracks.rate) == (walkers, rate)
    assert sum(len(track.time) for track in tracks) == samples
    assert (*tracks.walkers[0].xy[0], tracks.walkers[0].z[0]) == pytest.approx(first, abs=1e-6)


def test_one_trial_reads_alike_from_c3d_and_vicon_csv(reference_data):
    binary = read_tracks(reference_data / "mocap/markers_analogs.c3d")
    text = read_tracks(reference_data / "mocap/vicon_markers.csv")
    for one, other in zip(binary, text, strict=True):
        assert one.id == other.id
        np.testing.assert_allclose(one.time, other.time)
        np.testing.assert_allclose(one.xy, other.xy, atol=1e-5)


def test_a_bodys_markers_merge_to_where_qualisys_puts_the_body(reference_data):
    options = ReadOptions(merge={"*": ("* IMU - ?",)})
    merged = read_tracks(reference_data / "mocap/swing_3D.tsv", options=options)
    bodies = read_tracks(reference_data / "mocap/swing_6D.tsv")
    assert [f"{track.id} IMU" for track in merged] == [track.id for track in bodies]
    # A body's origin lies on its first marker, so the centre keeps one distance from it.
    distance = np.hypot(
        np.linalg.norm(merged.walkers[0].xy - bodies.walkers[0].xy, axis=1),
        merged.walkers[0].z - bodies.walkers[0].z,
    )
    assert distance.std() < 0.001 < distance.mean() < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (ReadOptions(), "--rate HZ.*--unit m, cm or mm"),
        (ReadOptions(rate=16), r"1\.3\d m/s in cm.*--unit"),
        (ReadOptions(rate=16, unit="m"), r"13\d m/s, which nobody can.*--unit"),
    ],
)
def test_a_file_without_a_header_asks_for_what_it_lacks(reference_data, options, message):
    with pytest.raises(InputError, match=message):
        read_tracks(reference_data / "juelich/uo-100-180-180.txt", options=options)


def test_every_guess_about_the_headset_log_is_told(reference_data):
    notes = " ".join(read_tracks(reference_data / "mocap/quest2_head.txt").notes)
    for told in ("time=1,x=10,y=11,z=12", "Line 9875", "--up", "--handedness", "--unit", "uneven"):
        assert told in notes


@pytest.mark.parametrize("name", ["traj_UNI_CORR_500_01.txt", "uo-100-180-180.txt"])
def test_speeds_agree_with_pedpy(reference_data, name):
    import pedpy

    path, hermes = reference_data / "juelich" / name, name.startswith("uo")
    tracks = read_tracks(path, options=HERMES if hermes else ReadOptions())
    theirs = pedpy.load_trajectory(
        trajectory_file=path,
        default_frame_rate=tracks.rate,
        default_unit=pedpy.TrajectoryUnit.CENTIMETER if hermes else pedpy.TrajectoryUnit.METER,
    )

    def side_by_side(processing, frame_step):
        ours = pd.concat(
            pd.DataFrame({"id": int(m.id), "frame": np.rint(m.time * m.rate), "ours": m.speed})
            for m in compute_motions(tracks, processing=processing)
        )
        speeds = pedpy.compute_individual_speed(traj_data=theirs, frame_step=frame_step)
        both = speeds.merge(ours.astype({"frame": int}), on=["id", "frame"])
        assert len(both) == len(speeds) > 15_000
        return both["ours"] - both["speed"]

    assert side_by_side(Processing(speed_cutoff=None), 1).abs().max() < 1e-9
    # A difference over about half a second smooths much as the 1 Hz filter does.
    differences = side_by_side(Processing(), round(tracks.rate / 4))
    assert abs(differences.mean()) < 0.005
    assert differences.std() < 0.02
