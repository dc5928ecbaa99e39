"""Why a run ends, and how each device's runs differ."""

from dataclasses import dataclass
from enum import StrEnum


class Ending(StrEnum):
    COMPLETE = "complete"
    SESSION_OVER = "session-over"  # of a protocol that has another to come
    TRIAL_LIMIT = "trial-limit"
    QUIT = "quit"
    INTERRUPTED = "ctrl-c"
    WINDOW_CLOSED = "window-closed"
    RUNTIME_LOST = "runtime-lost"
    DISK_FULL = "disk-full"
    DISK_FAILED = "disk-failed"
    ERROR = "error"

    @property
    def planned(self) -> bool:
        return self in (Ending.COMPLETE, Ending.SESSION_OVER, Ending.TRIAL_LIMIT)


@dataclass(frozen=True)
class Conduct:
    real_tracker: bool = False  # so poses can freeze and jump
    piloting: bool = False  # so one may jump to a condition
    all_sessions: bool = False  # of the protocol, in one run
    farewell: float = 0.0  # seconds for which the last message shows
    stopping: float = 0.0  # seconds after a trial in which nothing loads, so no frame is late
    patience: int | None = None  # spoilt attempts after which a trial is skipped


CONDUCT = {
    "xr": Conduct(real_tracker=True, farewell=3.0, stopping=1.0),
    "desktop": Conduct(piloting=True, farewell=1.5),
    "simulated": Conduct(all_sessions=True, patience=3),
}
