"""The replay window."""

import time
from collections.abc import Callable, Sequence

from vrlab.scene.engine import Engine
from vrlab.scene.overlay.canvas import DESIGN_SIZE, Rect
from vrlab.scene.overlay.screen import Key, Screen
from vrlab.scene.replay.clip import Clip
from vrlab.scene.replay.stage import Stage

_KEYS = (
    ("Space", "Play or pause"),
    ("← →", "1 s"),
    (", .", "A frame"),
    ("Home", "Start"),
    ("O", "Onset"),
    ("↑ ↓", "Speed"),
    ("P N", "Previous, next"),
    ("V", "Eyes or above"),
    ("Q", "Quit"),
)
_STEPS = {"arrow_left": -1.0, "arrow_right": 1.0, ",": -1 / 30, ".": 1 / 30}
_TURNS = {"p": -1, "page_up": -1, "n": 1, "page_down": 1}
_RATES = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
_FRAME = 1 / 60


class Player:
    """Clips are loaded when their turn comes."""

    def __init__(self, engine: Engine, clips: Sequence[Callable[[], Clip]], *, above: bool) -> None:
        self._engine = engine
        self._clips = clips
        self._screen = Screen(engine)
        self._screen.follow_size()
        self._stage = Stage(engine, self._screen.canvas, _KEYS)
        self._above = above
        self._rate = _RATES.index(1.0)
        self._scrubbing = False
        self._clock = 0.0
        self.playing, self.finished = True, False
        self._open(0)

    def step(self) -> None:
        """One frame."""
        now = time.perf_counter()
        if self.playing and not self._scrubbing:
            self._seek(self.time + (now - self._clock) * _RATES[self._rate])
            self.playing = self.time < self._clip.playback.end
        self._clock = now
        for key in self._screen.take_keys():
            self._press(key)
        if self._scrubbing:
            self._seek(self._stage.time_at(self._screen.pointer[0]))
            self._scrubbing = "mouse1" in self._screen.held
        if self._screen.follow_size():
            self._stage.arrange()
        state = f"{_RATES[self._rate]:g}×" if self.playing else "paused"
        self._stage.show(self.time, above=self._above, state=state)
        self._screen.window.set_active(True)  # also if it was minimised while a clip loaded
        self._engine.render()
        self.finished |= self._engine.close_requested
        time.sleep(max((_FRAME if self.playing else 3 * _FRAME) - (time.perf_counter() - now), 0))

    def _open(self, index: int) -> None:
        self.index = index
        self._clip = self._clips[index]()
        self._stage.load(self._clip)
        self.time, self.playing = self._clip.playback.start, True
        self._clock = time.perf_counter()

    def _seek(self, to: float) -> None:
        self.time = min(max(to, self._clip.playback.start), self._clip.playback.end)

    def _press(self, key: Key) -> None:
        playback = self._clip.playback
        if key.name in _STEPS and key.kind in ("down", "repeat"):
            self.playing = False
            self._seek(self.time + _STEPS[key.name])
        if key.kind != "down":
            return
        if key.name == "space":
            self.playing = not self.playing
            if self.time >= playback.end:
                self._seek(playback.start)
        elif key.name in ("home", "end", "o"):
            onset = min(self._clip.onsets, default=0.0)
            self._seek({"home": playback.start, "end": playback.end, "o": onset}[key.name])
        elif key.name in ("arrow_up", "arrow_down"):
            faster = 1 if key.name == "arrow_up" else -1
            self._rate = min(max(self._rate + faster, 0), len(_RATES) - 1)
        elif key.name in _TURNS:
            self._open((self.index + _TURNS[key.name]) % len(self._clips))
        elif key.name == "v":
            self._above = not self._above
        elif key.name in ("q", "escape"):
            self.finished = True
        elif key.name == "mouse1":
            x, y, width, _ = self._stage.timeline
            self._scrubbing = Rect(x - 20, y - 28, width + 40, 50).holds(*self._screen.pointer)


def watch(clips: Sequence[Callable[[], Clip]], *, above: bool) -> None:
    with Engine(window=DESIGN_SIZE, title="vrlab replay", vsync=True) as engine:
        player = Player(engine, clips, above=above)
        while not player.finished:
            player.step()
