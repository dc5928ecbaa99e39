"""What the session asks to have shown, and what it is told. All in the lab frame."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from vrlab.core.arrays import Array
from vrlab.recording.samples import HeadSample
from vrlab.stimulus.types import Colour, CrowdFrame, Level
from vrlab.tracks.placement import Placement


class Phase(StrEnum):
    INSTRUCTIONS = "instructions"
    APPROACH = "approach"  # walking to the start pole
    ORIENT = "orient"  # at it, turning to the orienting pole
    WAIT = "wait"  # the crowd stands
    WALK = "walk"  # from Begin to End
    REST = "rest"
    PAUSED = "paused"  # by the experimenter
    STOPPED = "stopped"  # by a fault, the margin or the stop key
    FINISHED = "finished"


@dataclass(frozen=True, slots=True)
class Pole:
    x: float
    y: float
    radius: float
    height: float
    colour: Colour


@dataclass(frozen=True, slots=True)
class Room:
    """For drawing: closed rings of corners, each (k, 2)."""

    outline: Array
    obstacles: tuple[Array, ...] = ()
    safe_edges: tuple[Array, ...] = ()  # the margin's lines, where the boundary is drawn


@dataclass(frozen=True, slots=True)
class View:
    """One frame for the participant."""

    phase: Phase
    poles: tuple[Pole, ...] = ()
    crowd: CrowdFrame | None = None
    crowd_waiting: bool = False  # only bodies with a waiting colour show, in that colour
    message: str = ""  # text in the headset
    warning: bool = False  # the message is a safety warning
    boundary: float = 0.0  # opacity of the room's boundary
    sounds: tuple[Path, ...] = ()  # to start now
    placement: Placement = field(default_factory=Placement)  # of the trial
    trial_time: float | None = None
    crowd_speed: float = 0.0  # the speed that keeps pace with the unperturbed crowd just now


@dataclass(frozen=True, slots=True)
class Status:
    """For the experimenter's eyes alone."""

    participant: str
    trial: int
    trials: int
    attempt: int
    practice: bool
    factors: dict[str, Level]
    seconds_left: float  # in the session, estimated
    tracking: str  # "good", or what is wrong
    sample_rate: float
    frame_rate: float
    dropped_frames: int  # in this attempt
    last_result: str = ""  # the last attempt's quality, or why it was spoilt
    advice: str = ""  # what the experimenter should do now
    conditions: tuple[str, ...] = ()  # those that a pilot can jump to
    closing: bool = False  # the run has ended, and the window is about to go


class Action(StrEnum):
    STOP = "stop"  # everything, at once
    PAUSE = "pause"
    RESUME = "resume"
    REDO = "redo"
    SKIP = "skip"
    NOTE = "note"
    QUIT = "quit"
    START = "start"  # the key that starts a trial or ends instructions and rests
    JUMP = "jump"  # to the condition named in the text
    BUTTON = "button"  # the participant's controller


@dataclass(frozen=True, slots=True)
class Command:
    action: Action
    text: str = ""


class Happening(StrEnum):
    """What a device reports. Frozen poses, jumps and lost tracking show in the samples."""

    RECENTRED = "recentred"
    FOCUS_LOST = "focus-lost"
    FOCUS_GAINED = "focus-gained"
    HEADSET_REMOVED = "headset-removed"
    HEADSET_WORN = "headset-worn"
    RUNTIME_LOST = "runtime-lost"  # for good: the run ends, and can be resumed
    WINDOW_CLOSED = "window-closed"


@dataclass(frozen=True, slots=True)
class DeviceEvent:
    happening: Happening
    detail: str = ""
    seconds_ago: float = 0.0  # when it began, if it could not be told at once


@dataclass(frozen=True, slots=True)
class FrameInput:
    """What is known when a frame starts."""

    head: HeadSample  # the pose that the frame is drawn from, at its time of display
    now: float  # on the same clock as the samples
    period: float  # the display's own seconds a frame
    events: tuple[DeviceEvent, ...] = ()
    commands: tuple[Command, ...] = ()
    displayed: bool = True  # False when the runtime will not show this frame
