"""The experimenter's window on a real X server, beside an eye as a headset would have."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from tests.support.display import display, graphics_process, wait_until  # noqa: F401
from tests.support.scenes import green, standing
from vrlab.scene.overlay import theme
from vrlab.scene.poses import looking
from vrlab.session.view import Action, Command, Happening, Phase, Room, Status, View
from vrlab.stimulus.types import Body, Scenery

HEAD = looking(0, (-3.0, -2.0, 1.6))
ROOM = Room(np.array([[-6.0, -7], [6, -7], [6, 7], [-6, 7]]))
BODY = Body("a", "a", "pole", 0.6, 2.0, perturbed=True)
VIEW = View(Phase.WALK, crowd=standing([(-2, 2)]), trial_time=4.0)
STATUS = Status("Zoë", 3, 80, 1, False, {"turn": 10}, 900, "good", 90, 90, 0)


class Rig:
    def __init__(self):
        from vrlab.scene.console import WINDOW_SIZE, ExperimenterWindow
        from vrlab.scene.engine import Engine
        from vrlab.scene.world import World, place_camera

        self.engine = Engine(window=WINDOW_SIZE)
        self.world = World(self.engine)
        self.eye = self.engine.make_target(180, 200, self.world.make_camera(aspect=0.9))
        place_camera(self.eye.camera, HEAD)
        self.time = 0.0
        self.window = ExperimenterWindow(self.engine, self.eye.texture, clock=lambda: self.time)
        for part in (self.world, self.window):
            part.set_room(ROOM)
            part.prepare(Scenery((BODY,)))

    def frame(self, view=VIEW, status=STATUS, seconds=1.0):
        self.time += seconds
        self.world.show(view, HEAD)
        self.window.update(view, status, HEAD)
        self.engine.render()
        return self.window.take_commands()

    def eye_and_its_place(self):
        corner = self.engine.host.get_properties().get_origin()
        x, y, width, height = self.window.screen.canvas.in_pixels(self.window.picture_rect)
        return self.eye.pixels(), (x + corner[0], y + corner[1], width, height)

    def redraws_in_a_second(self):
        self.frame()
        redraws = 0
        for _ in range(90):
            self.time += 1 / 90
            self.window.update(VIEW, STATUS, HEAD)
            redraws += self.engine.host.is_active()
        return redraws

    def press_close_button(self):
        from panda3d.core import Event, EventQueue

        request = Event(self.engine.host.get_close_request_event())
        EventQueue.get_global_event_queue().queue_event(request)
        return self.frame(), self.window.take_events(), self.engine.host.is_valid()


open_rig = functools.cache(Rig)


def _with_rig(method, arguments):
    return method(open_rig(), *arguments)


@pytest.fixture(scope="module")
def rig(display):  # noqa: F811
    with graphics_process(display) as call:
        call(_with_rig, Rig.frame, ())
        display.focus_window()
        yield lambda method, *arguments: call(_with_rig, method, arguments)


@pytest.fixture
def screen(rig, display):  # noqa: F811
    def after(*arguments):
        for _ in range(2):
            rig(Rig.frame, *arguments)
        return display.screenshot()

    return after


def commands_until(rig, count):
    commands = []
    wait_until(lambda: commands.extend(rig(Rig.frame)) or len(commands) >= count, "the keys")
    return commands


def painted(picture, tint):
    return (np.abs(picture - 255 * np.array(tint[:3])) < 3).all(axis=2)


def test_every_key_gives_its_command(rig, display):  # noqa: F811
    display.xdotool("key", "Escape", "p", "c", "space", "r", "k", "Caps_Lock", "p", "Caps_Lock")
    display.xdotool("key", "ctrl+c", "q", "Return")
    actions = [command.action for command in commands_until(rig, 8)]
    assert actions == ["stop", "pause", "resume", "start", "redo", "skip", "pause", "quit"]


def test_the_stop_key_works_in_the_middle_of_a_note(rig, display):  # noqa: F811
    display.xdotool("type", "nCable, 50% ")
    display.xdotool("key", "Escape")
    assert commands_until(rig, 1) == [Command(Action.STOP)]
    display.xdotool("type", "stuck\r")
    assert commands_until(rig, 1) == [Command(Action.NOTE, "Cable, 50% stuck")]


def test_the_window_shows_the_eyes_picture_in_its_true_colours(rig, screen):
    from PIL import Image

    shown = screen()
    eye, (x, y, width, height) = rig(Rig.eye_and_its_place)
    mirror = Image.fromarray(shown[y : y + height, x : x + width]).resize((180, 200), Image.BOX)
    assert np.abs(np.asarray(mirror, float) - eye).mean() < 2


def test_the_participant_sees_none_of_it(rig, screen, display):  # noqa: F811
    screen()
    before, _ = rig(Rig.eye_and_its_place)
    display.xdotool("type", "nsecret")
    screen(VIEW, replace(STATUS, tracking="lost", advice="Fetch them", trial=70))
    after, _ = rig(Rig.eye_and_its_place)
    display.xdotool("key", "Return")
    assert commands_until(rig, 1) == [Command(Action.NOTE, "secret")]
    assert (before == after).all()


def test_the_plan_is_to_scale_with_y_upwards(rig, screen):
    _, (x, y, width, height) = rig(Rig.eye_and_its_place)
    plan = screen()[y + 32 : y + height, x + width : 925]

    def middle(tint):
        rows, columns = np.nonzero(painted(plan, tint))
        return np.array([np.median(columns), -np.median(rows)])

    walls = np.flatnonzero(painted(plan, theme.TEXT).any(axis=0))
    metre = np.ptp(walls) / 12
    assert (middle(theme.ACCENT)[0] - walls[0]) / metre == pytest.approx(3, abs=0.1)
    assert (middle(theme.PERTURBED) - middle(theme.ACCENT)) / metre == pytest.approx(
        [1, 4], abs=0.15
    )


def test_a_stop_turns_the_advice_red_at_once(screen):
    assert painted(screen(), theme.ALARM).sum() < 2000
    stopped = screen(View(Phase.STOPPED), replace(STATUS, advice="Stop key."), 0.0)
    assert painted(stopped, theme.ALARM).sum() > 40_000


def test_most_frames_of_a_headset_do_not_draw_the_window(rig):
    assert rig(Rig.redraws_in_a_second) == 6


def test_the_eyes_are_drawn_while_the_window_is_put_away_or_resized(rig, screen, display):  # noqa: F811
    window = display.focus_window()
    display.xdotool("windowunmap", "--sync", window)
    screen(replace(VIEW, crowd=None))
    assert not green(rig(Rig.eye_and_its_place)[0]).any()
    screen()
    assert green(rig(Rig.eye_and_its_place)[0]).any()
    display.xdotool("windowmap", "--sync", window, "windowsize", "--sync", window, 800, 600)
    display.focus_window()
    small = screen()
    rows, columns = np.nonzero(painted(small, theme.CARD) | painted(small, theme.ALARM))
    assert (np.ptp(columns), np.ptp(rows)) == pytest.approx((787, 587), abs=2)


def end_the_run(rig):
    rig.window.update(VIEW, replace(STATUS, closing=True), HEAD)
    return rig.window.take_commands()


def test_a_half_typed_note_is_kept_however_the_run_ends(rig, display):  # noqa: F811
    display.xdotool("type", "nsick")
    display.xdotool("key", "Escape")
    commands_until(rig, 1)
    assert rig(end_the_run) == (Command(Action.NOTE, "sick"),)


def test_closing_the_window_keeps_a_half_typed_note_and_the_graphics(rig, display):  # noqa: F811
    display.xdotool("type", "ndizzy")
    display.xdotool("key", "Escape")
    commands_until(rig, 1)
    commands, (event,), still_open = rig(Rig.press_close_button)
    assert commands == (Command(Action.NOTE, "dizzy"),)
    assert event.happening == Happening.WINDOW_CLOSED
    assert still_open
