"""The headset as a `Device`, with the experimenter's window beside it."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from vrlab.core.errors import DeviceError
from vrlab.devices.interface import DeviceInfo
from vrlab.devices.xr.buttons import Button
from vrlab.devices.xr.clock import Clock
from vrlab.devices.xr.lifecycle import Session
from vrlab.devices.xr.openxr import CallFailed
from vrlab.devices.xr.poses import StageToLab
from vrlab.devices.xr.runtime import Runtime
from vrlab.devices.xr.sampler import Sampler
from vrlab.devices.xr.stalls import StallWatch
from vrlab.devices.xr.stereo import Stereo
from vrlab.devices.xr.swapchain import choose_format, clear_gl_errors
from vrlab.devices.xr.system import native
from vrlab.devices.xr.tracker import Tracker
from vrlab.recording.samples import HeadSample
from vrlab.scene.console import WINDOW_SIZE, ExperimenterWindow
from vrlab.scene.engine import Engine
from vrlab.scene.world import World
from vrlab.session.cues import Language
from vrlab.session.lab import Lab
from vrlab.session.view import Action, Command, FrameInput, Room, Status, View
from vrlab.stimulus.types import Scenery
from vrlab.tracks.placement import Placement

_FRAMES_TO_GAIN_FOCUS = 150  # counted, not timed: a runtime's first frames can take seconds
_IDLE_PERIOD = 1 / 30  # of the loop while the runtime wants no frames
_STALL_SECONDS, _STALL_SECONDS_IN_SOFTWARE = 0.3, 60.0


class XrDevice:
    """With no lab, poses are the tracker's own. All but `on_sample` runs on the opening thread.

    Once the runtime is lost, the window and the sound go on working until `close`.
    """

    def __init__(self, lab: Lab | None) -> None:
        self._rate = lab.sample_rate if lab else 90.0
        self._to_lab = StageToLab(lab.alignment, lab.floor) if lab else StageToLab(Placement(), 0.0)
        self._sampler: Sampler | None = None
        self._display_time: int | None = None  # of the frame that has been begun
        self._displayed = False
        self._refresh_rate: float | None = None
        self._shortest_period: float | None = None
        with ExitStack() as opened:
            self._runtime = Runtime()
            opened.callback(self._runtime.close)
            # No vsync: a 60 Hz monitor must not set the headset's pace.
            self._engine = opened.enter_context(Engine(window=WINDOW_SIZE, vsync=False, sound=True))
            try:
                self._open_session(opened)
            except CallFailed as failure:
                raise DeviceError(
                    f"The active OpenXR runtime, {self._runtime.name}, would not start a session "
                    f"on the graphics card {self._engine.renderer} ({failure}). Close other VR "
                    "programs. On a computer with two cards, set Python to use the one that "
                    "drives the headset (Windows: Settings > System > Display > Graphics)."
                ) from None
            opened.enter_context(native.undisturbed())
            self.set_language(Language())
            self._stalls = StallWatch(
                patience=_STALL_SECONDS_IN_SOFTWARE if self._engine.software else _STALL_SECONDS,
                alarm=lambda: self._engine.sounds.play([self._stand_still]),
            )
            opened.callback(self._stalls.close)
            self._opened = opened.pop_all()

    @property
    def info(self) -> DeviceInfo:
        width, height = self._runtime.eye_sizes[0]
        details: dict[str, str | float] = {
            "headset": self._runtime.headset,
            "graphics": self._engine.renderer,
            "opengl": self._engine.gl_version,
            "eye_width": width,
            "eye_height": height,
            "multisamples": self._stereo.targets[0].samples,
            "colour_format": self._format,
            "refresh_rate": round(1 / self._period, 2),
            "clock": "converted by the runtime" if self._clock.exact else "estimated from frames",
            "senses_wearer": "yes" if self._runtime.senses_wearer else "no",
            "sound": "yes" if self._engine.sounds.available else "no",
        }
        return DeviceInfo("xr", self._runtime.name, self._rate, details)

    def start(self, on_sample: Callable[[HeadSample], None], room: Room | None) -> None:
        self._world.set_room(room)
        self._window.set_room(room)
        tracker = Tracker(self._session, self._clock, self._to_lab)
        self._sampler = Sampler(
            rate=self._rate, now=self._clock.now, locate=tracker.locate, on_sample=on_sample
        )

    def prepare(self, scenery: Scenery) -> None:
        self._world.prepare(scenery)
        self._window.prepare(scenery)
        if not self._session.lost:
            self._refresh_rate = self._runtime.refresh_rate(self._session.handle)
            try:
                self._clock.synchronise()
            except CallFailed as failure:
                self._session.lose(failure)

    def load_sounds(self, sounds: Sequence[Path]) -> None:
        self._engine.sounds.load(sounds)

    def set_language(self, language: Language) -> None:
        self.load_sounds(language.voices)
        self._stand_still = language.stand_still
        self._world.set_lettering(language.font, language.warnings)

    def wait_frame(self) -> FrameInput:
        if self._sampler is not None:
            self._sampler.raise_failure()
        commands: list[Command] = []
        in_use = self._displayed and self._session.focused
        self._display_time, self._displayed = None, False
        try:
            self._session.poll()
            if self._session.running:
                with self._stalls.watching(in_use and self._session.focused):
                    self._display_time, wanted = self._begin_frame()
                    self._displayed = wanted and self._stereo.begin(self._display_time)
                if self._button.pressed():
                    commands.append(Command(Action.BUTTON))
        except CallFailed as failure:
            self._session.lose(failure)
            self._display_time, self._displayed = None, False
        if seconds := self._stalls.take_stall():
            self._session.tell_interruption(f"the picture stood still for {seconds:.1f} s", seconds)
        if self._display_time is None:
            time.sleep(_IDLE_PERIOD)
            shown_at = self._clock.now()
        else:
            shown_at = self._clock.to_seconds(self._display_time)
        self._head = self._tracker.locate(shown_at)
        return FrameInput(
            head=self._head,
            now=self._clock.now(),
            period=self._period,
            events=(*self._session.take_events(), *self._window.take_events()),
            commands=(*self._window.take_commands(), *commands),
            displayed=self._displayed,
        )

    def present(self, view: View, status: Status) -> None:
        self._restore_graphics()
        self._stereo.set_drawing(self._displayed)
        if self._displayed:
            # Between trials stereo is safer, and does not give the next condition away.
            self._stereo.aim(self._head, synoptic=self._world.synoptic and view.crowd is not None)
        self._world.show(view, self._head)
        self._window.update(view, status, self._head)
        self._engine.accompany(view)
        with self._stalls.watching(self._displayed and self._session.focused):
            self._engine.render()
            if self._display_time is None:
                return
            try:
                layer = self._stereo.hand_over() if self._displayed else None
                self._session.end_frame(self._display_time, layer)
            except CallFailed as failure:
                self._session.lose(failure)
        self._restore_graphics()

    def close(self) -> None:
        sampler, self._sampler = self._sampler, None
        if sampler is not None and not sampler.stop():
            self._stalls.close()
            self._opened.pop_all()  # destroying a session under a call in progress would crash
        self._opened.close()

    @property
    def _period(self) -> float:
        """Not a frame's own: runtimes lengthen that for a slow program, which would hide drops."""
        return 1 / self._refresh_rate if self._refresh_rate else self._shortest_period or 1 / 90

    def _open_session(self, opened: ExitStack) -> None:
        runtime, engine = self._runtime, self._engine
        oldest, gsg = runtime.oldest_opengl(), engine.gsg
        if (gsg.get_driver_version_major(), gsg.get_driver_version_minor()) < oldest:
            raise DeviceError(
                f"The active OpenXR runtime, {runtime.name}, needs OpenGL {oldest[0]}.{oldest[1]}, "
                f"but {engine.renderer} offers {engine.gl_version}. Update the graphics driver."
            )
        self._world = World(engine)
        engine.render()  # makes the window's context current
        self._context = native.Context()
        self._session = Session(runtime, self._context.binding)
        opened.callback(self._restore_graphics)
        opened.callback(self._session.close)
        self._restore_graphics()
        self._clock = Clock.of(runtime)
        self._tracker = Tracker(self._session, self._clock, self._to_lab)
        self._button = Button(runtime.instance, self._session.handle)
        self._format = choose_format(self._session.handle, runtime.name)
        self._stereo = Stereo(
            self._session,
            engine,
            self._world,
            self._to_lab,
            sizes=runtime.eye_sizes,
            format_name=self._format,
        )
        self._restore_graphics()
        self._window = ExperimenterWindow(
            engine, self._stereo.targets[0].texture, sample_rate=self._rate
        )
        self._await_focus()
        self._refresh_rate = runtime.refresh_rate(self._session.handle)

    def _await_focus(self) -> None:
        """Run empty frames, so that a headset that is merely starting is not taken for a fault."""
        session = self._session
        try:
            for _ in range(_FRAMES_TO_GAIN_FOCUS):
                session.poll()
                if session.focused or session.lost:
                    break
                if session.running:
                    session.end_frame(self._begin_frame()[0])
                else:
                    time.sleep(_IDLE_PERIOD)
        except CallFailed as failure:
            session.lose(failure)
        session.forget_start_up()
        self._restore_graphics()

    def _begin_frame(self) -> tuple[int, bool]:
        frame = self._session.begin_frame()
        self._clock.note_frame(frame.predicted_display_time, frame.predicted_display_period)
        if (period := frame.predicted_display_period / 1e9) > 0:
            self._shortest_period = min(period, self._shortest_period or period)
        return frame.predicted_display_time, bool(frame.should_render)

    def _restore_graphics(self) -> None:
        self._context.restore()
        clear_gl_errors()
