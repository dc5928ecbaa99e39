"""Exports laid out as their makers' manuals describe them."""

import io
import re

import c3d
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.trajectories import RATE, TIME, assert_known_walks, rows, walk
from vrlab.core.errors import InputError
from vrlab.tracks.kinematics import compute_motions

ANN, BO, FRAME = walk("ann") * 1000, walk("bo") * 1000, np.arange(len(TIME))
BOTH = {"ann": "ann", "bo": "bo"}
TURNED = np.tile([0, 0, 0, 0.4, 1, 0, 0, 0, 1, 0, 0, 0, 1], (len(TIME), 1))
BODY = "{0} X\tY\tZ\tRoll\tPitch\tYaw\tResidual\t" + "".join(f"Rot[{n}]\t" for n in range(9))


def qualisys(kind, *columns, headings="", rate=RATE):
    count, names = ("MARKERS", "MARKER") if kind == "3D" else ("BODIES", "BODY")
    return (
        f"FILE_VERSION\t2.0.0\nNO_OF_FRAMES\t{len(TIME)}\nNO_OF_CAMERAS\t8\nNO_OF_{count}\t2\n"
        f"FREQUENCY\t{rate}\nDESCRIPTION\t--\nTIME_STAMP\t2024-04-15, 10:39:38.777\t406646.6\n"
        f"DATA_INCLUDED\t{kind}\nEVENT\t1\t12\t0.22\n{names}_NAMES\tann\tbo\n"
        f"TRAJECTORY_TYPES\tMeasured\tMeasured\n{headings}" + rows(*columns, delimiter="\t")
    )


def y_up(position):
    return position[:, [0, 2, 1]] * (1, 1, -1)


MOTIVE = (
    "Format Version,1.25,Take Name,t,Take Notes,,Capture Frame Rate,100.000000,"
    "Export Frame Rate,50.000000,Length Units,Millimeters,Coordinate Space,Global\n\n"
    ",Type," + ",".join(["Rigid Body"] * 7 + ["Bone"] * 6 + ["Marker"] * 3) + "\n"
    ",Name," + ",".join(["ann"] * 7 + ["bo:Hip"] * 3 + ["bo:Head"] * 3 + ["ann:M1"] * 3) + "\n"
    ",ID," + ",".join("1" * 16) + "\n,Parent," + ",".join([""] * 7 + ["Root"] * 9) + "\n"
    ",," + ",".join(["Rotation"] * 4 + ["Position"] * 12) + "\n"
    "Frame,Time (Seconds),X,Y,Z,W" + ",X,Y,Z" * 4 + "\n"
) + rows(FRAME, TIME, 0, 0, 0, 1, y_up(ANN), y_up(BO - 700), y_up(BO), y_up(ANN))
DEVICES = "Devices\n1000\n,,Plate - Force,,\nFrame,Sub Frame,Fx,Fy,Fz\n,,N,N,N\n1,0,5,6,7\n\n"
VICON = "Trajectories\n50\n,,ann,,,bo,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n" + rows(
    FRAME + 1, 0, ANN, BO
)


def c3d_file():
    writer = c3d.Writer(point_rate=RATE)
    writer.set_point_labels(["ann", "bo"])
    points = np.zeros((len(TIME), 2, 5), np.float32)
    points[..., :3] = np.stack((ANN, BO), axis=1)
    writer.add_frames([(frame, np.zeros((0, 0))) for frame in points])
    stream = io.BytesIO()
    with pytest.warns(UserWarning, match="analog"):
        writer.write(stream)
    return stream.getvalue()


EXPORTS = [
    qualisys("3D", ANN, BO),
    qualisys("3D", FRAME + 1, TIME, ANN, BO),
    qualisys("3D", FRAME + 1, TIME, ANN, BO, rate="EXT"),
    qualisys("3D", FRAME + 1, TIME, ANN, "Measured", BO, "Gap-filled"),
    qualisys("3D", ANN, BO, headings="ann X\tann Y\tann Z\tbo X\tbo Y\tbo Z\t\n"),
    qualisys("6D", ANN, TURNED, "", BO, TURNED, ""),
    qualisys("6D", FRAME + 1, TIME, ANN, TURNED, "", BO, TURNED),
    qualisys(
        "6D",
        *(FRAME + 1, TIME, ANN, TURNED, "", BO, TURNED, ""),
        headings="Frame\tTime\t" + BODY.format("ann") + "\t" + BODY.format("bo") + "\n",
    ),
    qualisys("3D", ANN, BO).replace(".", ","),
    MOTIVE,
    VICON,
    DEVICES + VICON + "\n" + DEVICES,
    VICON.replace("Frame,", "Second take\nFrame,", 1),
    VICON.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "Objects\n50\n,,Global Angle ann,,,,,,Global Angle bo,,,,,\nFrame,Sub Frame"
    + (",RX,RY,RZ,TX,TY,TZ" * 2 + "\n," + ",rad,rad,rad,mm,mm,mm" * 2 + "\n")
    + rows(FRAME + 1, 0, 0, 0, 1, ANN, 0, 0, 2, BO),
]


@pytest.mark.parametrize("text", EXPORTS, ids=range(len(EXPORTS)))
def test_exports_need_no_flags(read, text):
    assert_known_walks(read(text), {"ann": "ann", "bo:Head": "bo"} if text is MOTIVE else BOTH)


def test_negatives_in_brackets_are_read(read):
    text = qualisys("3D", ANN - 90_000, BO - 90_000)
    bracketed = re.sub(r"(?<=\s)-(\d[\d.]*)", r"(\1)", text)
    assert bracketed.count("(") == 6 * len(TIME)
    for ours, plain in zip(read(bracketed), read(text), strict=True):
        assert np.array_equal(ours.xy, plain.xy)


def test_c3d(read):
    assert_known_walks(read(c3d_file()), BOTH)
    assert "promises 100 frames" in " ".join(read(c3d_file()[:-1500]).notes)


def test_motives_markers_are_read_when_named(read):
    assert "bo:Hip, ann:M1" in " ".join(read(MOTIVE).notes)
    assert_known_walks(read(MOTIVE, walkers=("m1",)), {"ann:M1": "ann"})


def test_an_export_with_another_axis_up_is_noticed(read):
    tracks = read(qualisys("3D", y_up(ANN), y_up(BO) * (1, 1, 3)))
    assert tracks.walkers[0].xy == pytest.approx(ANN[:, :2] / 1000)
    assert "y was taken as up" in " ".join(tracks.notes)


@pytest.mark.parametrize("up", ["y", "z"])
def test_a_flag_that_makes_people_walk_upwards_is_doubted(read, up):
    tracks = read(qualisys("3D", y_up(ANN), y_up(BO) * (1, 1, 3)), up=up)
    assert ("as given, yet changes by" in " ".join(tracks.notes)) == (up == "z")


def test_a_hidden_marker_does_not_move_the_head(read):
    left, right = ANN - (90, 0, 0), ANN + np.array((90, 0, 0))
    left[10:70], right[80:] = 0, np.nan
    (head,) = tracks = read(qualisys("3D", left, right), merge={"head": ("ann", "bo")})
    assert_known_walks(tracks, {"head": "ann"})
    assert len(head.time) == len(TIME)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (qualisys("3D", ANN, BO[:, :2]), "5 columns do not fit the 2 names"),
        (MOTIVE.replace("Global", "Local"), "world coordinates"),
        (DEVICES, "Trajectories ticked"),
    ],
    ids=range(3),
)
def test_unusable_exports_say_how_to_export_again(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    which=st.integers(0, len(EXPORTS) - 1),
    start=st.integers(0, 900),
    removed=st.sampled_from([0, 1, 7, 60, 10**6]),
    inserted=st.text('0123456789.,;-\t\n "#eX', max_size=6),
)
def test_a_damaged_export_is_read_or_refused_in_words(read, which, start, removed, inserted):
    text = EXPORTS[which]
    try:
        motions = compute_motions(read(text[:start] + inserted + text[start + removed :]))
    except InputError as error:
        assert "recording" in str(error)
    else:
        assert all(np.isfinite(motion.xy).all() for motion in motions)
