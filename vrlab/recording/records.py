"""What a recording holds. The times of an attempt are trial times: 0 at Begin."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from vrlab.core.arrays import Array, BoolArray
from vrlab.stimulus.types import Level

AttemptStatus = Literal["finished", "spoilt", "skipped", "interrupted"]
Source = Literal["human", "desktop", "simulated"]


class Event(NamedTuple):
    time: float
    name: str
    detail: str = ""


class SessionEvent(NamedTuple):
    """`time` is on the device's clock, which starts anew with each run."""

    run: int
    time: float
    trial: int | None
    name: str
    detail: str


@dataclass(frozen=True)
class HeadLog:
    """Every sample of the head, in the lab frame."""

    time: Array
    position: Array  # (n, 3)
    orientation: Array  # (n, 4): qx, qy, qz, qw
    tracked: BoolArray


@dataclass(frozen=True)
class FrameLog:
    """Every frame, with the pose that it was drawn from, in the lab frame."""

    time: Array  # of display
    started: Array  # when work on it began
    period: Array  # the display's own seconds a frame
    position: Array
    orientation: Array
    displayed: BoolArray


@dataclass(frozen=True)
class PlannedTrial:
    number: int
    key: str
    practice: bool
    session: int
    block: int
    factors: dict[str, Level]


@dataclass(frozen=True)
class SessionFacts:
    """The content of `session.json`."""

    participant: str
    protocol: str
    fingerprint: str
    seed: int
    device: str
    source: Source
    runtime: str
    sample_rate: float
    order: tuple[PlannedTrial, ...]
    factors: dict[str, list[Level]]
    analysis_settings: dict[str, Any]
    title: str = ""
    between: tuple[str, ...] = ()  # the factors that vary between participants
    participant_number: int | None = None  # used for counterbalancing
    details: dict[str, Any] = field(default_factory=dict)  # of the device
    walker: dict[str, Any] | None = None  # a simulated participant's model and traits
    lab: dict[str, Any] | None = None
    companions: dict[str, str] = field(default_factory=dict)  # as named -> the copy kept
    started: str = ""
    software: dict[str, str] = field(default_factory=dict)
