"""From the pilot's keys and mouse to steering."""

import math

from vrlab.devices.desktop.walker import Steering, within_sight
from vrlab.scene.overlay.screen import Key
from vrlab.session.view import Phase, View

HELP = (
    ("W", "Walk"),
    ("S", "Slow"),
    ("Shift", "Hurry"),
    ("A D", "Turn"),
    ("+ −", "Speed"),
    ("M", "Match"),
    ("G", "Go to pole"),
    ("Click", "Mouse"),
    ("Tab", "Full"),
)
HINTS = {
    Phase.INSTRUCTIONS: "Press Space to go on.",
    Phase.APPROACH: "Walk to the pole, or press G to be taken there.",
    Phase.ORIENT: "Face the far pole and wait. G turns you toward it.",
    Phase.WAIT: "Hold W, and you will start with the crowd.",
    Phase.WALK: "Hold W to keep pace. Turn with A and D, or click the picture and use the mouse.",
}
STRANDED = "You have left the room. Press G to be taken back."
_OWN_SPEED = 1.2  # m/s, between trials and when not matching
_HURRY = 0.3  # m/s
_NUDGE = 0.05  # m/s
_MOST_NUDGED = 1.0
_BACKWARDS = -0.6
_TURN_IN_TRIAL, _TURN_BETWEEN = math.radians(25), math.radians(100)  # a second
_RADIANS_A_POINT = math.radians(0.1)
_FORWARD, _BACK = {"w", "arrow_up"}, {"s", "arrow_down"}
_LEFT, _RIGHT = {"a", "arrow_left"}, {"d", "arrow_right"}
_NUDGES = {"+": 1, "=": 1, "wheel_up": 1, "-": -1, "wheel_down": -1}
_IN_TRIAL = (Phase.WAIT, Phase.WALK)


class Controls:
    def __init__(self) -> None:
        self.home = (0.0, 0.0)  # where G leads when no pole does
        self._matching = True
        self._nudge = 0.0
        self._guided = False
        self._looked = (0.0, 0.0)
        self._phase = Phase.INSTRUCTIONS

    def describe(self, speed: float) -> str:
        pace = "crowd's pace" if self._matching else "own pace"
        nudge = f" {self._nudge:+.2f}" if self._nudge else ""
        return f"{speed:.2f} m/s  ·  {pace}{nudge}"

    def press(self, key: Key) -> None:
        # Signs are taken as typed, since their keys differ from keyboard to keyboard.
        if key.name in _NUDGES and key.kind == ("down" if "wheel" in key.name else "letter"):
            nudge = round(self._nudge + _NUDGES[key.name] * _NUDGE, 2)
            self._nudge = max(-_MOST_NUDGED, min(nudge, _MOST_NUDGED))
        elif key.kind != "down":
            return
        elif key.name == "m":
            self._matching = not self._matching
        elif key.name == "g":
            self._guided = True
        elif key.name in _FORWARD | _BACK | _LEFT | _RIGHT:
            self._guided = False

    def look(self, right: float, down: float) -> None:
        turn, tilt = self._looked
        self._looked = (
            turn + right * _RADIANS_A_POINT,
            within_sight(tilt - down * _RADIANS_A_POINT),
        )

    def steer(self, held: frozenset[str], view: View) -> Steering:
        in_trial = view.phase in _IN_TRIAL
        if self._phase in _IN_TRIAL and not in_trial and self._matching:
            self._nudge = 0.0
        self._phase = view.phase
        if in_trial or view.phase in (Phase.PAUSED, Phase.STOPPED):
            self._guided = False
        if self._guided and view.poles:
            goal, last = view.poles[0], view.poles[-1]
            face = (last.x, last.y) if len(view.poles) > 1 else _ahead(view)
            return Steering(_OWN_SPEED + _HURRY, 0.0, self._looked, (goal.x, goal.y), face)
        if self._guided and is_stranded(view):
            return Steering(_OWN_SPEED + _HURRY, 0.0, self._looked, self.home)
        speed = 0.0
        if held & _FORWARD:
            pace = view.crowd_speed if in_trial and self._matching else _OWN_SPEED
            hurry = _HURRY * (("shift" in held) - bool(held & _BACK))
            speed = max(pace + self._nudge + hurry, 0.0) if pace else 0.0
        elif held & _BACK:
            speed = _BACKWARDS
        turn = bool(held & _RIGHT) - bool(held & _LEFT)
        return Steering(speed, turn * (_TURN_IN_TRIAL if in_trial else _TURN_BETWEEN), self._looked)


def is_stranded(view: View) -> bool:
    """Outside the room, from where no safe way leads to a pole."""
    return view.phase is Phase.APPROACH and view.warning and not view.poles


def _ahead(view: View) -> tuple[float, float]:
    start = view.placement
    return start.x + 10 * math.sin(start.direction), start.y + 10 * math.cos(start.direction)
