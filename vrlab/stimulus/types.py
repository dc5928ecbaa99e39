"""What a trial shows, as the layers above see it.

Trial time is 0 at "Begin" and negative while the crowd stands waiting. The trial frame has
its origin at the start pole and +y toward the orienting pole. Angles are radians.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, Protocol

from vrlab.core.arrays import Array, BoolArray
from vrlab.tracks.placement import Placement

Colour = tuple[float, float, float]  # sRGB, 0 to 1
Level = str | int | float | bool


@dataclass(frozen=True)
class Body:
    """One neighbour: an avatar or a pole."""

    id: str
    group: str
    kind: Literal["avatar", "pole"]
    width: float  # its real width, unscaled
    height: float
    avatar: str = ""  # name in the avatar catalogue
    colour: Colour = (0.2, 0.6, 0.2)  # of a pole, once the trial has started
    waiting_colour: Colour | None = None  # of a pole that shows before the trial starts
    textured: bool = False  # a pole of granite
    perturbed: bool = False
    avatar_digest: str = ""  # of a lab's own character


@dataclass(frozen=True)
class Scenery:
    """All that must be loaded before a trial."""

    bodies: tuple[Body, ...] = ()
    ground: bool = True
    backdrop: Literal["sky", "void", "cylinder"] = "sky"
    cylinder_radius: float = 500.0
    synoptic: bool = False


@dataclass(frozen=True)
class Procedure:
    """How a trial is started and ended."""

    start_by: Literal["dwell", "button", "key"] = "dwell"  # key: the experimenter's
    dwell: float = 2.0  # seconds at the start pole, facing the orienting pole
    wait: float = 1.0  # seconds from the crowd appearing to Begin
    duration: float = 12.0  # seconds from Begin to End; with `end_distance`, the most allowed
    end_distance: float | None = None  # metres from the start pole
    orienting_distance: float = 12.73
    start_pole_height: float = 3.0
    # Cue ("appear", "begin", "end") to the lab's own file, a built-in sound's name, or None.
    sounds: dict[str, Path | str | None] = field(default_factory=dict)
    start_pole_width: float = 0.4
    start_pole_colour: Colour = (0.18, 0.62, 0.25)
    orienting_pole_height: float = 3.0
    orienting_pole_width: float = 0.4
    orienting_pole_colour: Colour = (0.78, 0.16, 0.16)
    orienting_pole_shown: bool = True  # False when a waiting pole of the crowd is faced instead


@dataclass(frozen=True)
class TrialFacts:
    """What analysis needs to know of a trial. It is stored with every attempt."""

    number: int  # 1-based place in this participant's order, practice included
    key: str  # the same layout has the same key for every participant
    practice: bool
    session: int
    block: int
    factors: dict[str, Level]
    condition: dict[str, Level]  # the factors, with mirrored ones folded
    onset: float  # of the first perturbation; in a control trial, when it would have come
    offset: float  # when that perturbation is taken back; if it never is, the trial's duration
    onsets: tuple[float, ...]  # of every perturbation
    perturbs: Literal["heading", "speed", "both", "none"]  # also for a control of that kind
    control: bool  # nobody really changes
    heading_sign: int  # -1 if the response's heading is to be mirrored, else 1
    speed_sign: int  # -1 if its change of speed is to be mirrored, else 1
    base_speed: float
    leader: str | None = None  # id of the body that following models follow


@dataclass(frozen=True)
class CrowdFrame:
    """Every body at one moment, in the order of `Scenery.bodies`."""

    position: Array  # (n, 2) where it is drawn
    specified: Array  # (n, 2) where a body of normal size would give the same visual angle
    heading: Array  # (n,)
    speed: Array  # (n,)
    phase: Array  # (n,) strides taken, unwrapped; whole numbers are left heel strikes
    scale: Array  # (n,) 1 is normal size; about its foot on a ground, else the eye's height
    visible: BoolArray  # (n,)

    def placed(self, placement: Placement) -> "CrowdFrame":
        """The same moment, taken from the trial frame into the lab frame."""
        position = placement.to_lab(self.position)
        same = self.specified is self.position
        return replace(
            self,
            position=position,
            specified=position if same else placement.to_lab(self.specified),
            heading=self.heading + placement.direction,
        )


@dataclass(frozen=True)
class CrowdMotion:
    """The fields of `CrowdFrame` over time, each with a leading time axis."""

    time: Array  # (t,) trial time
    position: Array
    specified: Array
    heading: Array
    speed: Array
    phase: Array
    scale: Array
    visible: BoolArray


class Stimulus(Protocol):
    """One attempt at one trial. Build a new one for each attempt: live crowds have state."""

    @property
    def facts(self) -> TrialFacts: ...
    @property
    def scenery(self) -> Scenery: ...
    @property
    def procedure(self) -> Procedure: ...
    @property
    def live(self) -> bool:
        """Whether the specified tracks depend on what the participant does."""

    def frame(self, time: float, head: Array) -> CrowdFrame:
        """The crowd at a trial time, seen from a head at (x, y, z) in the trial frame."""

    def motion(self, times: Array) -> CrowdMotion:
        """The whole trial at once, with the head on the ideal path."""

    def ideal_path(self, times: Array) -> Array:
        """(t, 2): a participant who keeps their place in the unperturbed crowd."""

    def lead_paths(self) -> Array:
        """(k, t, 2): the extreme paths along which this crowd may lead someone."""
