"""What a session needs of a headset, a desktop or a simulated walker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from vrlab.recording.samples import HeadSample
from vrlab.session.cues import Language
from vrlab.session.view import FrameInput, Room, Status, View
from vrlab.stimulus.types import Scenery


@dataclass(frozen=True)
class DeviceInfo:
    name: Literal["xr", "desktop", "simulated"]
    runtime: str  # such as the OpenXR runtime's name and version
    sample_rate: float
    details: dict[str, str | float] = field(default_factory=dict)  # kept in session.json


class Device(Protocol):
    """Opened by its constructor, which raises `DeviceError` if it cannot be.

    The loop is `wait_frame`, then `present`, always in pairs. `prepare` comes between pairs.
    """

    @property
    def info(self) -> DeviceInfo: ...

    def start(self, on_sample: Callable[[HeadSample], None], room: Room | None) -> None:
        """Begin sampling the head. `on_sample` may be called from another thread."""

    def prepare(self, scenery: Scenery) -> None:
        """Load and compile all that the next trial shows."""

    def load_sounds(self, sounds: Sequence[Path]) -> None:
        """Load every sound that the session may play."""

    def set_language(self, language: Language) -> None:
        """Load its font and voices, so that a warning has nothing to wait for."""

    def wait_frame(self) -> FrameInput: ...

    def present(self, view: View, status: Status) -> None: ...

    def close(self) -> None: ...
