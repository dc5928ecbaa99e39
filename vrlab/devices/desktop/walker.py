"""The pilot's body. It is stepped and sampled at a set rate, whatever the frame rate."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from vrlab.recording.samples import HeadSample
from vrlab.scene.poses import looking

EYE_HEIGHT = 1.65
_ACCELERATION = 3.0  # m/s²: more than any crowd's, so that a matched pilot keeps their place
_FASTEST_TURN = math.radians(400)  # a second
_TURN_LAG = 0.04  # seconds: spreads a frame's mouse movement over the samples that follow
_STEEPEST = math.radians(80)
_ARRIVED = 0.03  # metres


@dataclass(frozen=True)
class Steering:
    """What the pilot asks for. Angles are radians, positive to the right and upwards."""

    speed: float = 0.0
    turn_rate: float = 0.0
    looked: tuple[float, float] = (0.0, 0.0)  # all the mouse's turning and tilting so far
    goal: tuple[float, float] | None = None  # a place to walk to, unaided
    face: tuple[float, float] | None = None  # and a place to turn to once there


@dataclass(frozen=True)
class Walker:
    time: float = 0.0
    x: float = 0.0
    y: float = 0.0
    heading: float = 0.0
    tilt: float = 0.0
    speed: float = 0.0
    looked: float = 0.0  # how much of the mouse's turning has been followed

    def stepped(self, to: float, steering: Steering) -> "Walker":
        dt = to - self.time
        ease = 1 - math.exp(-dt / _TURN_LAG)
        most = _FASTEST_TURN * dt
        look = _within((steering.looked[0] - self.looked) * ease, most)
        tilt = _within((within_sight(steering.looked[1]) - self.tilt) * ease, most)
        wanted, turn = steering.speed, steering.turn_rate * dt + look
        if steering.goal is not None:
            wanted, bearing = self._course(steering.goal, steering)
            turn = _within(bearing * ease, most / 2)
        speed = self.speed + _within(wanted - self.speed, _ACCELERATION * dt)
        step, midway = (speed + self.speed) / 2 * dt, self.heading + turn / 2
        x, y = self.x + step * math.sin(midway), self.y + step * math.cos(midway)
        return Walker(to, x, y, self.heading + turn, self.tilt + tilt, speed, self.looked + look)

    @property
    def head(self) -> HeadSample:
        return looking(self.time, (self.x, self.y, EYE_HEIGHT), self.heading, self.tilt)

    def _course(self, goal: tuple[float, float], steering: Steering) -> tuple[float, float]:
        """The speed, and the angle still to turn, on the way to a goal."""
        distance = math.dist(goal, (self.x, self.y))
        if distance < _ARRIVED:
            return 0.0, self._bearing(steering.face) if steering.face else 0.0
        bearing = self._bearing(goal)
        return min(steering.speed, 2.5 * distance) * max(math.cos(bearing), 0) ** 4, bearing

    def _bearing(self, place: tuple[float, float]) -> float:
        direction = math.atan2(place[0] - self.x, place[1] - self.y)
        return math.remainder(direction - self.heading, math.tau)


class Sampler:
    """Steps a walker on its own thread. Time is seconds since this was made."""

    def __init__(self, rate: float) -> None:
        self.steering = Steering()
        self.walker = Walker()
        self._rate = rate
        self._zero = time.perf_counter()
        self._stopped = threading.Event()
        self._thread: threading.Thread | None = None

    def now(self) -> float:
        return time.perf_counter() - self._zero

    def start(self, on_sample: Callable[[HeadSample], None], x: float, y: float) -> None:
        self.walker = replace(self.walker, time=self.now(), x=x, y=y)
        self._thread = threading.Thread(target=self._run, args=(on_sample,), daemon=True)
        self._thread.start()

    def head_now(self) -> HeadSample:
        walker = self.walker
        return walker.stepped(self.now(), self.steering).head

    def stop(self) -> None:
        self._stopped.set()
        if self._thread is not None:
            self._thread.join()

    def _run(self, on_sample: Callable[[HeadSample], None]) -> None:
        first, count = self.walker.time, 0
        while not self._stopped.is_set():
            count += 1
            due = first + count / self._rate
            time.sleep(max(due - self.now(), 0))  # when woken late, it catches up step by step
            self.walker = self.walker.stepped(due, self.steering)
            on_sample(self.walker.head)


def within_sight(tilt: float) -> float:
    return _within(tilt, _STEEPEST)


def _within(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))
