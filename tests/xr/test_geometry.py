import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from panda3d.core import PerspectiveLens, Point2, Point3
from scipy.spatial.transform import Rotation

from vrlab.devices.xr.openxr import xr
from vrlab.devices.xr.poses import StageToLab
from vrlab.devices.xr.stereo import set_frustum
from vrlab.devices.xr.tracker import NEVER_SEEN
from vrlab.tracks.placement import Placement

numbers = st.floats(-3, 3)
triples = st.tuples(numbers, numbers, numbers)
Y_UP_TO_Z_UP = Rotation.from_euler("x", 90, degrees=True)


@given(position=triples, turn=triples, alignment=triples, floor=numbers)
def test_a_pose_is_carried_into_the_lab_as_scipy_would(position, turn, alignment, floor):
    x, y, direction = alignment
    rotation = Rotation.from_rotvec(turn)
    pose = xr.Posef(xr.Quaternionf(*rotation.as_quat()), xr.Vector3f(*position))
    sample = StageToLab(Placement(*alignment), floor).sample(0.0, pose, 0b1111, NEVER_SEEN)
    into_lab = Rotation.from_euler("z", -direction) * Y_UP_TO_Z_UP
    assert sample[1:4] == pytest.approx(
        into_lab.apply(position) + np.array([x, y, -floor]), abs=1e-5
    )
    expected = into_lab * rotation * Y_UP_TO_Z_UP.inv()
    assert Rotation.from_quat(sample[4:8]).approx_equal(expected, atol=1e-5)


@given(angles=st.tuples(*[st.floats(0.3, 1.2)] * 4))
def test_the_runtimes_four_angles_become_the_pictures_edges(angles):
    left, right, up, down = np.array(angles) * (-1, 1, 1, -1)
    lens = PerspectiveLens()
    lens.set_fov(90, 90)
    set_frustum(lens, left, right, up, down)
    for across, upward, corner in ((left, down, (-1, -1)), (right, up, (1, 1))):
        on_film = Point2()
        lens.project(Point3(5 * np.tan(across), 5, 5 * np.tan(upward)), on_film)
        assert tuple(on_film) == pytest.approx(corner, abs=1e-4)
