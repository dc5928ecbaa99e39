"""The crowd as drawn, against the same poses skinned with NumPy."""

import functools

import numpy as np
import pytest

from tests.support.avatars import animator_of, character
from tests.support.display import graphics_process
from tests.support.needs import missing
from vrlab.avatars.animation import UNSEEN_ANGLE
from vrlab.core.errors import DeviceError, InputError
from vrlab.stimulus.types import Body, CrowdFrame

SIZE, EYE = 400, (0, 0, 1.0)
_stage = {}


def draw(names, places, *, eye=EYE, fov=50.0, ground=False, heading=0.0, gaze=None, visible=True):
    """In a child process: a level picture from EYE against white, and what was sent to the card."""
    from panda3d.core import Camera, NodePath

    from vrlab.scene.crowd.renderer import CrowdRenderer
    from vrlab.scene.engine import Engine

    if not _stage:
        engine, root = Engine(), NodePath("stage")
        target = engine.make_target(SIZE, SIZE, root.attach_new_node(Camera("eye")))
        target.output.set_clear_color((1, 1, 1, 1))
        target.camera.set_pos(EYE)
        _stage.update(engine=engine, target=target, crowd=CrowdRenderer(root))
    engine, target, crowd = _stage.values()
    target.camera.node().get_lens().set_fov(fov, fov)
    crowd.prepare(
        [Body(name, "all", "avatar" if name else "pole", 0.5, 1.7, name) for name in names]
    )
    crowd.set_shadows(ground)
    with crowd.warm_up():
        engine.render()
    assert target.pixels().min() == 255, "warming up showed something"

    def on_card():
        objects = engine.gsg.get_prepared_objects()
        return objects.get_num_prepared(), objects.get_num_prepared_vertex_buffers()

    before = on_card()
    position, ones = np.array(places, float), np.ones(len(places))
    shown = np.broadcast_to(visible, len(places))
    crowd.update(
        CrowdFrame(position, position, heading * ones, 1.2 * ones, 0.05 * ones, ones, shown),
        eye,
        gaze,
        0.6,
    )
    engine.render()
    return {
        "picture": target.pixels().astype(int),
        "triangles": crowd.triangles,
        "calls": crowd.draw_calls,
        "loaded": on_card() != before,
    }


@pytest.fixture(scope="module")
def drawn():
    with graphics_process() as call:
        try:
            call(draw, [], np.zeros((0, 2)))
        except DeviceError as error:
            missing(str(error))
        yield lambda *arguments, **options: call(functools.partial(draw, *arguments, **options))


def pixel_of(points, fov=50.0):
    x, y, z = (points - EYE).T
    return SIZE / 2 * (1 + np.array([-z / y, x / y]) / np.tan(np.radians(fov) / 2))


def posed(name, place, heading):
    person = character(name)
    animator = animator_of(person)
    animator.step(
        position=np.array([place]),
        heading=heading,
        speed=1.2,
        phase=0.05,
        scale=1,
        visible=True,
        eye=EYE,
    )
    return person.skinned(animator.matrices(0))


def test_the_shader_puts_each_instance_where_numpy_does(drawn):
    names, places = ["woman-03", "", "man-14", "woman-03"], [(-1, 3.2), (0, 1), (0, 3), (1, 3.1)]
    result = drawn(names, places, heading=1.2)
    covered = result["picture"].min(axis=2) < 250
    for name, place, columns in zip(
        names, places, ((0, 135), None, (135, 265), (265, 400)), strict=True
    ):
        if name:
            rows, across = np.nonzero(covered[:, slice(*columns)])
            expected = pixel_of(posed(name, place, 1.2))
            box = [
                rows.min(),
                across.min() + columns[0],
                rows.max() + 1,
                across.max() + 1 + columns[0],
            ]
            assert box == pytest.approx([*expected.min(axis=1), *expected.max(axis=1)], abs=1.6)
    assert result["calls"] == 2


def test_clothes_come_out_in_their_own_colour(drawn):
    row, column = pixel_of(np.array([[0, 2.9, 1.25]]))[:, 0].astype(int)
    back = drawn(["man-01"], [(0, 3)])["picture"][row - 8 : row + 8, column - 8 : column + 8]
    assert back.mean(axis=(0, 1)) == pytest.approx((0xA8, 0x3C, 0x34), rel=0.2)


def test_the_ground_darkens_at_the_feet_only_where_there_is_ground(drawn):
    bare, shaded = (
        drawn(["man-14"], [(0, 3)], ground=ground)["picture"] for ground in (False, True)
    )
    darkened = (bare - shaded).mean(axis=2)
    points = posed("man-14", (0, 3), 0)
    soles = pixel_of(points[points[:, 2] < 0.01])
    darkest = np.unravel_index(darkened.argmax(), darkened.shape)
    assert darkened.max() > 100 and np.linalg.norm(soles.T - darkest, axis=1).min() < 6
    assert not darkened[: SIZE // 2].any()


def test_only_those_in_view_are_sent_and_nothing_is_loaded_for_them(drawn):
    places = [(0, 2), (1, 8), (-1, 20), (0, -4), (0, 5)]
    result = drawn(["woman-10"] * 5, places, ground=True, gaze=(0, 1, 0), visible=np.arange(5) < 4)
    assert result["triangles"] == sum(
        len(detail.triangles) for detail in character("woman-10").details
    )
    assert (result["calls"], result["loaded"]) == (4, False)


@pytest.mark.parametrize("level", [1, 2])
def test_a_change_of_detail_shows_less_than_a_step_of_one_pixel(drawn, level):
    """At a headset's 20 pixels a degree, on the most sharply striped shirt."""
    name = "man-14"
    distance = 1.1 * character(name).details[level].error / UNSEEN_ANGLE
    view = {"fov": np.degrees(SIZE * UNSEEN_ANGLE)}
    fine, coarse = (drawn([name], [(0, distance)], eye=(0, y, 0.8), **view) for y in (0.01, -0.01))
    stepped = drawn([name], [(distance * UNSEEN_ANGLE, distance)], eye=(0, 0.01, 0.8), **view)
    assert coarse["triangles"] < 0.5 * fine["triangles"]
    change, step = (
        np.square(other["picture"] - fine["picture"]).mean() for other in (coarse, stepped)
    )
    assert change < 0.1 * step


def test_an_unknown_avatar_is_named_with_the_nearest(drawn):
    with pytest.raises(InputError, match='Did you mean "man-01"'):
        drawn(["man_01"], [(0, 3)])
