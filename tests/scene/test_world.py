import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.fonts import BAR, write_font
from tests.support.scenes import Studio, edge_angles, green, in_studio, standing  # noqa: F401
from vrlab.scene.poses import looking
from vrlab.session.view import Phase, Pole, Room, View
from vrlab.stimulus.types import Body, Scenery

EYE = 1.6
HEAD = looking(0, (0, 0, EYE))
EMPTY = View(Phase.APPROACH)
VOID = Scenery(ground=False, backdrop="void")
POLE = Body("a", "a", "pole", 0.4, 2.0, colour=(0.1, 0.8, 0.1))
SQUARE = np.array([[-2.0, -2], [2, -2], [2, 2], [-2, 2]])


@pytest.fixture
def shoot(in_studio):  # noqa: F811
    return lambda *given, **options: in_studio(Studio.shoot, *given, **options)


def walking(places, scale=1.0, **more):
    return View(Phase.WALK, crowd=standing(places, scale), **more)


def linear(picture):
    share = picture / 255
    return np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)


def test_the_horizon_is_at_eye_level_with_blue_above_and_grey_below(shoot):
    picture = shoot(Scenery(), EMPTY, HEAD).astype(int)
    blueness = (picture[..., 2] - picture[..., 0]).mean(axis=1)
    assert (blueness[:90] > 30).all()
    assert (abs(blueness[90:]) <= 1).all()


def test_a_colour_is_encoded_as_srgb_once(shoot):
    picture = shoot(VOID, replace(EMPTY, message=" I ", warning=True), HEAD)
    colours, counts = np.unique(picture[picture.any(axis=2)], axis=0, return_counts=True)
    assert colours[counts.argmax()] == pytest.approx(np.array([0.72, 0.05, 0.05]) * 255, abs=3)


def test_distant_ground_is_as_bright_as_near_ground(shoot):
    light = linear(shoot(Scenery(), EMPTY, HEAD))
    assert light[92:96].mean() == pytest.approx(light[140:].mean(), rel=0.05)


def test_edges_are_smoothed_by_multisampling(shoot):
    scene = (replace(VOID, bodies=(POLE,)), walking([(0, 3)]), HEAD._replace(qy=0.05, qw=0.99875))

    def share_of_soft_edges(picture):
        rows = picture[80:160, :, 1].astype(float)
        first = (rows > 0).argmax(axis=1)
        index = np.arange(len(rows))
        return (rows[index, first] < 0.75 * rows[index, first + 1]).mean()

    assert share_of_soft_edges(shoot(*scene)) > 0.5
    assert share_of_soft_edges(shoot(*scene, samples=1)) < 0.1


def creep_over_ground(studio, *, mipmaps, anisotropy):
    """Flicker and contrast of the ground 8 m ahead, at a headset's 15 pixels a degree."""
    from panda3d.core import SamplerState

    granite = studio.world.granite
    kept = granite.get_minfilter(), granite.get_anisotropic_degree()
    if not mipmaps:
        granite.set_minfilter(SamplerState.FT_linear)
    granite.set_anisotropic_degree(anisotropy)
    # Each step moves the picture by under a tenth of a pixel, so a change is aliasing.
    heads = [looking(0, (0, 0.004 * step, EYE), 0, -math.atan(EYE / 8)) for step in range(5)]
    frames = np.array(
        [studio.shoot(Scenery(), EMPTY, head, (60, 16), 4.0) for head in heads], float
    )
    granite.set_minfilter(kept[0])
    granite.set_anisotropic_degree(kept[1])
    return np.abs(np.diff(frames, axis=0)).mean(), frames[0].std()


def test_the_ground_does_not_shimmer_and_anisotropy_keeps_its_grain(in_studio):  # noqa: F811
    unfiltered, _ = in_studio(creep_over_ground, mipmaps=False, anisotropy=1)
    in_software, blurred = in_studio(creep_over_ground, mipmaps=True, anisotropy=1)
    on_a_card, sharp = in_studio(creep_over_ground, mipmaps=True, anisotropy=16)
    assert max(in_software, on_a_card) < min(2, unfiltered / 5)
    assert sharp > 1.3 * blurred


def test_a_pole_has_its_place_and_width(shoot):
    picture = shoot(Scenery((POLE,)), walking([(1, 4)]), HEAD, (2048, 2), 60.0)
    bearing, half = math.atan2(1, 4), math.asin(0.2 / math.hypot(1, 4))
    assert edge_angles(green(picture[1]), 60) == pytest.approx(
        [bearing - half, bearing + half], abs=1e-3
    )


def test_without_a_ground_a_scaled_pole_looks_just_like_the_one_it_stands_for(shoot):
    scenery = replace(VOID, bodies=(replace(POLE, textured=True),))
    scaled = shoot(scenery, walking([(1.5, 6)], scale=1.5), HEAD).astype(int)
    real = shoot(scenery, walking([(1, 4)]), HEAD)
    assert green(real).sum() > 500
    assert np.abs(scaled - real).mean() < 0.02


def test_poles_look_the_same_on_the_way_back(shoot):
    scenery = replace(VOID, bodies=(POLE, POLE))
    places = np.array([(0, 3), (0.3, 4)])
    out = shoot(scenery, walking(places), HEAD).astype(int)
    back = shoot(scenery, walking(-places), looking(0, (0, 0, EYE), math.pi))
    assert np.abs(out - back).mean() < 0.02
    across = out[100, 152:175, 1]
    assert across.min() < 0.8 * across.max()


def test_on_a_ground_a_scaled_pole_keeps_its_footing(shoot):
    rows = green(shoot(Scenery((POLE,)), walking([(0, 6)], scale=0.5), HEAD, (600, 600)))[300:, 300]
    foot = np.flatnonzero(rows)[-1] + 1
    assert foot / 300 == pytest.approx(EYE / 5.9, abs=0.004)


def test_while_the_crowd_waits_only_poles_with_a_waiting_colour_show(shoot):
    scenery = replace(VOID, bodies=(POLE, replace(POLE, waiting_colour=(0.9, 0.1, 0.1))))
    places = [(-2, 4), (2, 4)]
    waiting = shoot(scenery, walking(places, crowd_waiting=True), HEAD)
    started = shoot(scenery, walking(places), HEAD)
    assert not waiting[:, :160].any()
    assert waiting[100, 240, 0] > 3 * int(waiting[100, 240, 1])
    assert green(started)[100, [80, 240]].all()


def test_each_of_many_poles_is_drawn_unless_it_is_hidden(shoot):
    view = walking([(x, 100) for x in np.arange(-75, 75)])
    view.crowd.visible[::10] = False
    picture = shoot(replace(VOID, bodies=(POLE,) * 150), view, HEAD, (2048, 2))
    assert (np.diff(green(picture[1]).astype(int)) == 1).sum() == 135


def test_marker_poles_come_and_go(shoot):
    assert green(shoot(VOID, replace(EMPTY, poles=(Pole(0, 3, 0.2, 3, (0, 1, 0)),)), HEAD))[90, 160]
    assert not shoot(VOID, EMPTY, HEAD).any()


def test_the_cylinder_has_no_horizon_and_next_to_no_parallax(shoot):
    scenery = Scenery(ground=False, backdrop="cylinder")
    here, stepped, turned = (
        shoot(scenery, EMPTY, head).astype(float)
        for head in (HEAD, HEAD._replace(x=0.3), looking(0, (0, 0, EYE), 0.1))
    )
    assert here[:90].mean() == pytest.approx(here[90:].mean(), rel=0.03)
    assert np.abs(stepped - here).mean() < 0.15 * np.abs(turned - here).mean()


def approach_wall(studio, opacities):
    studio.world.set_room(Room(1.2 * SQUARE, safe_edges=(SQUARE,)))
    scenery = replace(VOID, bodies=(replace(POLE, width=1.0, colour=(0, 0, 0)),))
    views = [walking([(0, 1)], boundary=opacity) for opacity in opacities]
    return [studio.shoot(scenery, view, HEAD)[60:120, 130:190] for view in views]


def test_the_boundary_fades_in_and_shows_through_the_crowd(in_studio):  # noqa: F811
    hidden, faint, full = map(linear, in_studio(approach_wall, [0.0, 0.25, 1.0]))
    assert not hidden.any()
    assert full.max() > 0.6
    assert faint.mean() == pytest.approx(full.mean() / 4, rel=0.1)


def lettered(shoot, message, head=HEAD, **more):
    return shoot(VOID, replace(EMPTY, message=message, **more), head, (640, 640)).min(axis=2) > 150


def test_western_letters_each_have_a_shape_of_their_own(shoot):
    letters = ["e", "é", "ë", "ł", "ő", "ß", "œ", "€", "Ω", "Ж", "“", "\U000f0000"]
    assert len({lettered(shoot, letter).tobytes() for letter in letters}) == len(letters)
    assert (lettered(shoot, "e\u0301") == lettered(shoot, "é")).all()


def shoot_in_font(studio, font, message):
    studio.world.set_lettering(font, message)
    picture = studio.shoot(VOID, replace(EMPTY, message=message, warning=True), HEAD, (1280, 1280))
    studio.world.set_lettering(None, "Stop")
    return picture.min(axis=2) > 150


def test_a_labs_own_font_is_the_one_drawn(in_studio, tmp_path):  # noqa: F811
    lit = in_studio(shoot_in_font, write_font(tmp_path / "schrift ü.ttf", "壁"), "壁")
    width, height = lit.any(axis=0).sum(), lit.any(axis=1).sum()
    assert width / height == pytest.approx(BAR[0] / BAR[1], rel=0.2)
    assert lit.sum() > 0.9 * width * height


def test_control_codes_in_a_message_hide_none_of_it(shoot):
    assert (lettered(shoot, "Go\x01on\x05now") == lettered(shoot, "Go on now")).all()


def test_text_is_large_enough_and_long_text_stays_in_view(shoot):
    capital = edge_angles(lettered(shoot, "H").any(axis=1), 90)
    assert math.degrees(np.ptp(capital)) > 1.3
    page = lettered(shoot, "Walk with the crowd as you would down a street. " * 25)
    assert np.degrees(np.abs(edge_angles(page.any(axis=0), 90))).max() < 25
    assert np.degrees(np.abs(edge_angles(page.any(axis=1), 90))).max() < 19


def test_instructions_hold_still_for_a_glance_but_follow_a_turn(shoot):
    def bearing(turn):
        seen = lettered(shoot, "Rest", looking(0, (0, 0, EYE), math.radians(turn)))
        return math.degrees(edge_angles(seen.any(axis=0), 90).mean())

    assert [bearing(0), bearing(10), bearing(120)] == pytest.approx([0, -10, -22], abs=0.5)


def test_a_warning_is_seen_wherever_they_look(shoot):
    ahead = lettered(shoot, "Stop", warning=True)
    at_their_feet = lettered(shoot, "Stop", looking(0, (3, -2, 1.2), 2.5, -1.2), warning=True)
    assert ahead.sum() > 100
    assert (ahead ^ at_their_feet).sum() < 0.05 * ahead.sum()


def resources_around_a_trial(studio):
    from vrlab.avatars.catalogue import load_catalogue

    people = [
        Body(name, "a", "avatar", one.width, one.height, name)
        for name, one in list(load_catalogue().items())[:6]
    ]
    scenery = Scenery((POLE, *people))
    studio.world.set_room(Room(SQUARE))
    studio.shoot(scenery, EMPTY, HEAD)
    prepared = studio.engine.gsg.get_prepared_objects()

    def count():
        kinds = ("shaders", "textures", "index_buffers")
        return [getattr(prepared, f"get_num_prepared_{kind}")() for kind in kinds]

    before = count()
    for distance in (1.5, 3, 6, 12, 40):
        places = [(x * distance / 6, distance) for x in range(-3, 4)]
        studio.shoot(scenery, walking(places, boundary=0.5), HEAD)
    return before, count()


def test_nothing_is_compiled_or_uploaded_during_a_trial(in_studio):  # noqa: F811
    before, after = in_studio(resources_around_a_trial)
    assert before[0] > 0
    assert after == before
