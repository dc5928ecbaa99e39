from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.trajectories import RATE, TIME, assert_known_walks, rows, walk
from vrlab.core.errors import InputError
from vrlab.tracks.readers.dialect import Dialect
from vrlab.tracks.readers.sheet import TextSheet

ANN, BO, FRAME = walk("ann"), walk("bo"), np.arange(len(TIME))
BOTH = {"ann": "ann", "bo": "bo"}
NUMBERED = {"1": "ann", "2": "bo"}
LONG = "id,time,x,y\n" + rows("ann", TIME, ANN[:, :2]) + rows("bo", TIME, BO[:, :2])
TRIALS = "subject,trial,time,x,y,z\n" + rows("s", 1, TIME, ANN) + rows("s", 2, TIME, BO)
UNITY = ANN[:, [0, 2, 1]]
PETRACK = rows(1, FRAME, ANN * 100, delimiter=" ") + rows(2, FRAME, BO * 100, delimiter=" ")


def by_frame(*texts):
    return "".join("".join(lines) for lines in zip(*(t.splitlines(True) for t in texts)))  # noqa: B905


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        (LONG, {}, BOTH),
        ("# framerate: 50 fps\n# id frame x/cm y/cm z/cm\n" + PETRACK, {}, NUMBERED),
        (
            "#framerate: 50.00\n#X,Y,Z: coordinates (in cm)\n\n#ID FR X Y Z\n" + PETRACK,
            {},
            NUMBERED,
        ),
        (PETRACK, {"rate": 50, "unit": "cm"}, NUMBERED),
        (PETRACK, {"rate": 50, "unit": "cm", "walkers": ("2",)}, {"2": "bo"}),
        (by_frame(rows(FRAME * 10, 1, ANN), rows(FRAME * 10, 2, BO)), {"rate": 500}, NUMBERED),
        (rows("ann", TIME, ANN) + rows("bo", TIME, BO), {}, BOTH),
        (rows(TIME, ANN, 0, 0, 0, 1, delimiter=" "), {}, {"1": "ann"}),
        ("time,ann_x,ann_y,bo_x,bo_y\n" + rows(TIME, ANN[:, :2], BO[:, :2]), {}, BOTH),
        ("t,X1,Y1,Z1,X2,Y2,Z2\n" + rows(TIME, ANN, BO), {}, NUMBERED),
        (",ann,,bo,\ntime,x,y,x,y\n" + rows(TIME, ANN[:, :2], BO[:, :2]), {}, BOTH),
        ("Time (ms),PosX [mm],PosY [mm]\n" + rows(TIME * 1e3, ANN[:, :2] * 1e3), {}, {"1": "ann"}),
        ("time,x,y\nms,cm,cm\n" + rows(TIME * 1e3, ANN[:, :2] * 100), {}, {"1": "ann"}),
        ("time,x,y\n" + rows(TIME * 1e3, ANN[:, :2]), {"time_unit": "ms"}, {"1": "ann"}),
        ("time,x,y\n" + rows(FRAME, ANN[:, :2]), {"rate": 50}, {"1": "ann"}),
        ("x,y\n" + rows(ANN[:, :2]), {"rate": 50}, {"1": "ann"}),
        ("time,vx,vy,x,y,gaze_x,gaze_y\n" + rows(TIME, 1, 2, ANN[:, :2], 3, 4), {}, {"1": "ann"}),
        (
            "time,pos_x,pos_y,pos_z,rot_x,rot_y,rot_z\n" + rows(TIME, UNITY, 0, 30, 0),
            {},
            {"1": "ann"},
        ),
        (
            "time,pos_x,pos_y,pos_z,rot_x,rot_y,rot_z\n" + rows(TIME, UNITY, 0, 30, 0),
            {"columns": {"x": "pos_x", "y": "pos_z", "z": "pos_y"}},
            {"1": "ann"},
        ),
        (rows(TIME, ANN[:, :2]), {}, {"1": "ann"}),
        ("time,x,y,z\n" + rows(TIME, UNITY), {"up": "y", "handedness": "left"}, {"1": "ann"}),
        ("time,x,y,z\n" + rows(TIME, UNITY * (1, 1, -1)), {}, {"1": "ann"}),
        ("time,x,y,z\n" + rows(TIME, ANN[:, [2, 0, 1]]), {"up": "x"}, {"1": "ann"}),
        ("time,x,y,z\n" + rows(TIME, ANN[:, [1, 0, 2]]), {"handedness": "left"}, {"1": "ann"}),
        (
            "Wer,Uhr,Ost,Nord\n" + LONG.partition("\n")[2],
            {"columns": {"id": "wer", "time": "2", "x": "Ost", "y": "Nord"}},
            BOTH,
        ),
        (
            "time,ann east,ann north,bo east,bo north\n" + rows(TIME, ANN[:, :2], BO[:, :2]),
            {"columns": {"x": "* east", "y": "* north"}},
            BOTH,
        ),
        (LONG.replace("ann", "007").replace("bo", "1.10"), {}, {"007": "ann", "1.10": "bo"}),
        (LONG.replace("ann", "007").replace("bo", "2.0"), {}, {"007": "ann", "2": "bo"}),
        (LONG.replace("ann", '"Doe, ""A"""'), {}, {'Doe, "A"': "ann", "bo": "bo"}),
        ('"time" "x" "y"\n' + rows(FRAME + 1, TIME, ANN[:, :2], delimiter=" "), {}, {"1": "ann"}),
        (TRIALS, {"columns": {"id": "subject+trial"}}, {"s:1": "ann", "s:2": "bo"}),
    ],
    ids=count(),
)
def test_layouts(read, text, options, names):
    assert_known_walks(read(text, **options), names)


@pytest.mark.parametrize(
    "saved",
    [
        LONG.encode("utf-8-sig"),
        LONG.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        LONG.replace("\n", "\r"),
        LONG.replace(",", ";").replace(".", ","),
        LONG.replace(",", "  ").replace(".", ","),
        LONG.replace(",", " , ").replace("-", "−"),
        LONG.replace(".", "_"),  # as UXF writes decimal commas
        "".join('"' + line.replace(",", '","') + '"\n' for line in LONG.splitlines()),
        "Trial 3,12,2024\n,,,\n\n" + LONG.replace("id,time", "ID,Time") + ",,,\nTotal,1,2,3\n",
        "sep=;\n" + LONG.replace(",", ";").replace("\n", ";\n"),
        LONG.rstrip(),
        LONG + "\0" * 100,
    ],
    ids=count(),
)
def test_files_as_people_save_them(read, saved):
    assert_known_walks(read(saved), BOTH)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: f"2024-01-31T13:07:{t:06.3f}+01:00",
        lambda t: f"23:59:{t + 59:06.3f}" if t < 1 else f"00:00:{t - 1:06.3f}",
        lambda t: f"59:{t + 59:06.3f}" if t < 1 else f"00:{t - 1:06.3f}",
        lambda t: f"{1_706_706_424_000 + round(t * 1000)}",
        lambda t: f"{1_706_706_424 + t:.3f}",
    ],
)
def test_dates_count_from_the_first_sample(read, stamp):
    lines = [f"{stamp(t)},{x},{y}\n" for t, (x, y, _) in zip(TIME, ANN, strict=True)]
    tracks = read("timestamp,x,y\n" + "".join(lines))
    assert_known_walks(tracks, {"1": "ann"})
    assert tracks.walkers[0].time == pytest.approx(TIME, abs=1e-6)


def test_a_sessions_head_file_is_read_without_its_lost_samples(read):
    tracked = np.where((FRAME > 20) & (FRAME < 30), 0, 1)
    text = "time,x,y,z,qx,qy,qz,qw,tracked\n" + rows(TIME, ANN, 0, 0, 0, 1, tracked)
    (head,) = read(text)
    assert head.id == "head"
    assert head.time == pytest.approx(TIME[tracked == 1])


def test_names_in_a_windows_code_page_are_read_with_a_note(read):
    tracks = read(LONG.replace("ann", "Zoë").encode("cp1252"))
    assert tracks.walkers[0].id == "Zoë"
    assert "Windows-1252" in " ".join(tracks.notes)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("id,time,x,y\n", {}, "no rows of samples"),
        (b"PK\x03\x04" + bytes(200), {}, "workbook"),
        (bytes(range(256)) * 9, {}, "not a text file"),
        ("a,b,c\n" + rows(TIME, ANN[:, :2]), {}, "columns are a, b, c.*--columns"),
        (LONG, {"columns": {"x": "xx", "y": "y"}}, 'Did you mean "x"'),
        (LONG, {"columns": {"x": "9", "y": "3"}}, "from 1 to 4"),
        (LONG, {"columns": {"x": "x"}}, "both x and y"),
        (LONG, {"walkers": ("anne",)}, 'Did you mean "ann"'),
        (LONG, {"up": "y"}, "three coordinates"),
        (LONG.replace(".", ","), {}, "line 3: .*decimals"),
        (
            "time,x,y,z\n" + by_frame(rows(TIME, ANN), rows(TIME, BO)),
            {},
            "leap about.*--columns id=",
        ),
        (LONG.replace("x,y", "x (px),y (px)"), {}, "in px"),
        (LONG.replace("x,y", "x (m),y (mm)"), {}, "in m and mm"),
        ("time,x,y\n" + rows(TIME, "left", ANN[:, 1]), {}, 'line 2: column 2 .* "left"'),
        ("time,x,y\n" + rows(TIME * 1e3, ANN[:, :2]), {}, "20 s apart.*--time-unit"),
        ("time,x,y\n" + rows(TIME, ANN[:, :2] * 1e3), {}, "1.2 m/s in mm.*--unit"),
        ("time,x,y,z\n" + rows(TIME, 0.1, 0, ANN[:, 1]), {}, "may not be up. Give --up"),
        ("time,x,y\n" + rows(TIME, "NaN", "NaN"), {}, "no sample with both"),
        ("frame,x,y\n" + rows(FRAME, ANN[:, :2]), {"flag_prefix": ""}, "Give rate HZ"),
        (TRIALS, {}, "times start again.*id=trial"),
        ("time,x,y\n" + rows(TIME, 1, (TIME - 1.7).clip(0) * 130), {}, "130 m/s.*--unit"),
        ("time,x,y\n0,1,2\n", {}, "two different times"),
        (
            by_frame(*(rows(FRAME, n, ANN[:, 0] + n, 0, ANN[:, 1]) for n in (1, 2))),
            {"rate": 50},
            "may not be up. Give --up",
        ),
        (rows(TIME + np.sin(TIME) / 5, 0.5, 1.7), {"rate": 50}, "no header.*--columns"),
        (
            "frame,time,x,y\n" + rows(FRAME, 1.7e9 + TIME // 1, ANN[:, :2]),
            {"rate": 50},
            "1 s apart.*--columns frame=",
        ),
    ],
    ids=count(),
)
def test_what_cannot_be_read_names_the_file_and_the_cure(read, text, options, message):
    with pytest.raises(InputError, match=f"recording.*{message}"):
        read(text, **options)


def test_other_quantities_in_the_header_are_not_taken_for_rate_or_unit(read):
    preamble = "# heart rate: 80\n# body height in cm\n# filtered at 6 Hz\n# id frame x y z\n"
    with pytest.raises(InputError, match=r"--rate.*--unit"):
        read(preamble + PETRACK)


def test_a_flag_that_overrules_the_file_is_noted(read):
    tracks = read("# framerate: 25\n# id frame x/mm y/mm z/mm\n" + PETRACK, rate=RATE, unit="cm")
    assert_known_walks(tracks, NUMBERED)
    assert [note[:15] for note in tracks.notes] == ["The file says 2", "The file is in "]


@given(
    st.lists(st.floats(-1e15, 1e15).filter(lambda v: not 0 < abs(v) < 1e-200), min_size=1),
    st.sampled_from(["{!r}", "{:.3f}", "{:+.25f}", "{:.18E}", " {:g} ", '"{:.5f}"']),
    st.sampled_from(".,"),
)
def test_numbers_are_read_as_python_reads_them(values, form, decimal):
    cells = [form.format(value) for value in values]
    text = "".join(f"1;{cell}\n" for cell in cells).replace(".", decimal)
    sheet = TextSheet(text.encode(), Dialect(";", decimal), start=0, width=2)
    np.testing.assert_allclose(sheet.numbers(1), [float(c.strip('"')) for c in cells], rtol=1e-15)


def test_thousands_separators_are_told_from_decimals():
    assert [Dialect("\t").number(cell) for cell in ("1,234", "1,234.5", "1 234", "1,5")] == [
        *(1234, 1234.5, 1234, 1.5)
    ]
    assert [Dialect(";", ",").number(cell) for cell in ("1.234", "1.234,5")] == [1234, 1234.5]


@pytest.mark.parametrize("jitter", [0, 0.004])
def test_a_clock_is_not_taken_for_a_position_beside_a_steady_y(read, jitter):
    time = np.round(np.arange(200) / 60 + np.random.default_rng(1).uniform(0, jitter, 200), 3)
    (track,) = read(rows(time, 1.2 * time, 1.7))
    assert track.time == pytest.approx(time)


def test_running_speeds_are_doubted_also_where_metres_were_assumed(read):
    tracks = read("time,x,y\n" + rows(TIME, ANN[:, :2] * 3.28))
    assert "3.9 m/s are too high for walking" in " ".join(tracks.notes)


def test_a_walker_whose_columns_do_not_match_is_not_dropped_in_silence(read):
    header = "time,ann_x/m,ann_y/m,bo_x/m,bob_y/m,gaze_x,gaze_y\n"
    ann, bo = walk("ann")[:, :2], walk("bo")[:, :2]
    tracks = read(header + rows(TIME, ann, bo, bo))
    assert [track.id for track in tracks] == ["ann"]
    assert tracks.notes == ("Not read, for want of a matching x or y column: bo_x/m, bob_y/m.",)
