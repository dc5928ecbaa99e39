import io

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from tests.support.trajectories import RATE, TIME, assert_known_walks, walk
from vrlab.core.errors import InputError

ANN, BO = walk("ann"), walk("bo")
BOTH, NUMBERED = {"ann": "ann", "bo": "bo"}, {"1": "ann", "2": "bo"}
STACKED = np.stack((ANN, BO))  # walker, frame, axis


def classic(**variables):
    stream = io.BytesIO()
    savemat(stream, variables)
    return stream.getvalue()


def structs(*elements):
    return np.array([tuple(e.values()) for e in elements], [(key, object) for key in elements[0]])


def cells(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


def walker(name, xyz, **more):
    return {"name": name, "time": TIME, "x": xyz[:, 0], "y": xyz[:, 1], **more}


WALKERS = structs(walker("ann", ANN), walker("bo", BO))
LONG = {
    "id": np.repeat([1, 2], len(TIME)),
    "frame": np.tile(np.arange(len(TIME)), 2),
    "x_cm": STACKED[..., 0].ravel() * 100,
    "y_cm": STACKED[..., 1].ravel() * 100,
}
BODIES = {"Name": cells("ann", "bo"), "Positions": STACKED.transpose(0, 2, 1) * 1000}


@pytest.mark.parametrize(
    ("variables", "options", "names"),
    [
        ({"walkers": WALKERS}, {}, BOTH),
        ({"study": {"notes": "pilot", "peds": WALKERS}}, {}, BOTH),
        (
            {"s": structs({"pos": ANN * 1e3}, {"pos": BO.T * 1e3}), "fs": RATE, "units": "mm"},
            {},
            NUMBERED,
        ),
        ({"ann": {"xyz": ANN}, "bo": {"xyz": BO}, "t": TIME}, {}, BOTH),
        ({"trajectories": cells(ANN, BO[:, :].T)}, {"rate": RATE}, NUMBERED),
        ({"time": TIME, "X": STACKED[..., 0].T, "Y": STACKED[..., 1].T}, {}, NUMBERED),
        ({"time": TIME, "pos": STACKED.transpose(1, 2, 0), "names": cells("ann", "bo")}, {}, BOTH),
        ({**LONG, "frameRate": RATE}, {}, NUMBERED),
        ({"m": np.column_stack(list(LONG.values()))}, {"rate": RATE, "unit": "cm"}, NUMBERED),
        ({"qtm_1": {"FrameRate": RATE, "RigidBodies": BODIES}}, {}, BOTH),
        (
            {"clock": TIME, "east": ANN[:, 0], "north": ANN[:, 1]},
            {"columns": {"time": "clock", "x": "east", "y": "north"}},
            {"1": "ann"},
        ),
        (
            {"trials": structs({"w": WALKERS}, {"w": WALKERS})},
            {"walkers": ("2:b*",)},
            {"2:bo": "bo"},
        ),
        (
            {"rows": structs(*(walker("bo", BO, age=n) for n in (20, 30)))},
            {},
            {"bo": "bo", "bo (2)": "bo"},
        ),
    ],
    ids=range(13),
)
def test_layouts(read, variables, options, names):
    assert_known_walks(read(classic(**variables), **options), names)


def test_version_7_3(read, tmp_path):
    """As MATLAB lays it out: transposed arrays, UTF-16 text, and fields as references."""
    path = tmp_path / "new.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        store, people = file.create_group("#refs#"), file.create_group("people")
        people.attrs["MATLAB_class"] = np.bytes_("struct")
        fields = {
            "id": [np.frombuffer(name.encode("utf-16-le"), "<u2")[:, None] for name in BOTH],
            "position": [ANN.T, BO.T],
        }
        for field, values in fields.items():
            links = people.create_dataset(field, (2, 1), h5py.ref_dtype)
            for place, value in enumerate(values):
                stored = store.create_dataset(f"{field}{place}", data=value)
                stored.attrs["MATLAB_class"] = np.bytes_("char" if field == "id" else "double")
                links[place, 0] = stored.ref
        file["rate"] = [[float(RATE)]]
    assert_known_walks(read(path.read_bytes()), BOTH)


def nested(depth):
    return {"inner": nested(depth - 1)} if depth else {"a": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (classic(age=30, name="ann"), r"variables \(age, name\).*--columns"),
        (classic(walkers=WALKERS)[:900], "damaged"),
        (classic(deep=nested(25)), "20 levels"),
        (classic(pos=ANN), "--rate"),
    ],
    ids=range(4),
)
def test_unusable_files(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("order", [(1, 2, 0), (1, 0, 2)])
def test_three_walkers_in_the_plane_are_not_two_in_space(read, order):
    three = np.stack((ANN, BO, ANN))[..., :2].transpose(order)
    assert_known_walks(read(classic(time=TIME, pos=three)), {**NUMBERED, "3": "ann"})


@pytest.mark.parametrize("order", [(1, 2, 0), (1, 0, 2)])
def test_two_walkers_with_y_up_are_not_three_in_the_plane(read, order):
    two = STACKED[..., [0, 2, 1]].transpose(order)
    assert_known_walks(read(classic(time=TIME, pos=two), up="y", handedness="left"), NUMBERED)
