"""The lab file: the room, its safety margin, and how the tracker sits in it."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.yaml_files import format_yaml, read_yaml
from vrlab.core.yaml_quantities import quantity
from vrlab.recording.files import write_whole
from vrlab.session.view import Room
from vrlab.tracks.placement import Placement

VERSION = 1
MIN_MARK_DISTANCE = 1.0
FIXED = "fixed"  # in place of an alignment's time: the tracker's origin never moves
_MARK_SLACK = 0.3  # metres beyond the outline, which is often walked a little inside the walls
_HEADING = "# A vrlab lab file. Metres and degrees; +y is forward and +x is right.\n"


class LabError(InputError):
    """A room that cannot be used. `location` is the place in a lab file."""

    def __init__(self, message: str, *location: str | int) -> None:
        super().__init__(message)
        self.location = location


@dataclass(frozen=True, eq=False)
class Lab:
    """Lab position = `alignment.to_lab(tracker position)`; lab height = tracker's - `floor`."""

    outline: Array  # (k, 2) corners, in order round the room
    obstacles: tuple[Array, ...] = ()
    margin: float = 0.5
    sample_rate: float = 90.0
    marks: Array | None = None  # (2, 2)
    alignment: Placement = field(default_factory=Placement)
    floor: float = 0.0
    aligned_at: str = ""
    name: str = ""
    path: Path | None = None

    def __post_init__(self) -> None:
        room = _polygon(self.outline, "the outline", "outline")
        for index, corners in enumerate(self.obstacles):
            if not _polygon(corners, f"obstacle {index + 1}", "obstacles", index).intersects(room):
                raise LabError(
                    f"obstacle {index + 1} lies outside the room. Check its corners.",
                    "obstacles",
                    index,
                )
        if self.safe_area.is_empty:
            raise LabError(
                f"a margin of {self.margin:g} m leaves no floor to walk on. Check the margin, "
                "and that the corners are in metres.",
                "margin",
            )
        if self.marks is not None and math.dist(*self.marks) < MIN_MARK_DISTANCE:
            raise LabError(
                f"the floor marks must be at least {MIN_MARK_DISTANCE:g} m apart to fix the "
                "room's direction. Put them as far apart as the room allows.",
                "marks",
            )
        for index, mark in enumerate(() if self.marks is None else self.marks):
            if (outside := room.distance(shapely.Point(mark))) > _MARK_SLACK:
                raise LabError(
                    f"floor mark {index + 1} lies {outside:.1f} m outside the room. Give the marks "
                    "and the corners in the same frame, in metres.",
                    "marks",
                )

    @property
    def aligned_when(self) -> datetime | None:
        try:
            return datetime.fromisoformat(self.aligned_at).astimezone()
        except (ValueError, OverflowError, OSError):
            return None

    @property
    def fixed_tracker(self) -> bool:
        return self.aligned_at.casefold() == FIXED

    @property
    def floor_marks(self) -> Array:
        """The two points by which the alignment is checked."""
        return np.asarray(self.outline[:2] if self.marks is None else self.marks, dtype=float)

    @cached_property
    def free_area(self) -> shapely.Geometry:
        """The floor that has nothing on it."""
        blocked = shapely.union_all([shapely.Polygon(corners) for corners in self.obstacles])
        return shapely.Polygon(self.outline).difference(blocked)

    @cached_property
    def safe_area(self) -> shapely.Geometry:
        """The floor inside the margin."""
        return self.free_area.buffer(-self.margin, join_style="mitre", mitre_limit=1.5)

    @cached_property
    def room(self) -> Room:
        rings = shapely.get_rings(shapely.get_parts(self.safe_area))
        return Room(
            outline=np.asarray(self.outline, dtype=float),
            obstacles=tuple(np.asarray(corners, dtype=float) for corners in self.obstacles),
            safe_edges=tuple(shapely.get_coordinates(ring)[:-1] for ring in rings),
        )


def _polygon(corners: Array, what: str, *location: str | int) -> shapely.Polygon:
    if len(corners) < 3 or not np.isfinite(corners).all():
        raise LabError(f"{what} needs at least three corners, each [x, y].", *location)
    polygon = shapely.Polygon(corners)
    if not polygon.is_valid or polygon.area == 0:
        raise LabError(
            f"{what} crosses itself or has no area. List its corners in the order in which "
            "one would walk round it.",
            *location,
        )
    return polygon


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("a point is two numbers in metres, with decimal points: [1.5, -2].")
    return value


def _rings(value: object) -> object:
    first = value[0] if isinstance(value, list) and value else None
    if isinstance(first, list) and first and not isinstance(first[0], list):
        raise ValueError(
            "each obstacle is a list of corners, so one obstacle needs another pair of brackets: "
            "[[[1, 1], [2, 1], [2, 2]]]."
        )
    return value


_Coordinate = Annotated[float, quantity("m", low=-200, high=200)]
_Point = Annotated[list[_Coordinate], BeforeValidator(_pair)]
_Ring = Annotated[list[_Point], Field(max_length=500)]


class _Alignment(BaseModel):
    model_config = ConfigDict(extra="forbid")

    x: _Coordinate = 0.0
    y: _Coordinate = 0.0
    direction: Annotated[float, quantity("deg", low=-360, high=360)] = 0.0
    floor: Annotated[float, quantity("m", low=-10, high=10)] = 0.0
    at: str = ""


class _LabFile(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    version: int = Field(default=VERSION, ge=1)
    name: str = ""
    outline: _Ring
    obstacles: Annotated[list[_Ring], Field(max_length=100), BeforeValidator(_rings)] | None = None
    margin: Annotated[float, quantity("m", low=0.1, high=5)] = 0.5
    sample_rate: Annotated[float, quantity("Hz", low=30, high=1000)] = 90.0
    marks: Annotated[list[_Point], Field(min_length=2, max_length=2)] | None = None
    alignment: _Alignment = _Alignment()

    def to_lab(self, path: Path | None) -> Lab:
        aligned = self.alignment
        return Lab(
            outline=np.array(self.outline),
            obstacles=tuple(np.array(corners) for corners in self.obstacles or ()),
            margin=self.margin,
            sample_rate=self.sample_rate,
            marks=None if self.marks is None else np.array(self.marks),
            alignment=Placement(aligned.x, aligned.y, math.radians(aligned.direction)),
            floor=aligned.floor,
            aligned_at=aligned.at,
            name=self.name,
            path=path,
        )


def load_lab(path: Path) -> Lab:
    document = read_yaml(path, version=VERSION)
    try:
        return document.validate(_LabFile).to_lab(path)
    except LabError as error:
        raise document.error(error.location, error.problem) from None


def save_lab(lab: Lab, path: Path) -> None:
    write_whole(path, (_HEADING + format_yaml(lab_to_dict(lab))).encode("utf-8"))


def lab_to_dict(lab: Lab) -> dict[str, Any]:
    """The content of its lab file."""

    def plain(values: Array | float) -> Any:
        return (np.round(np.asarray(values, dtype=float), 4) + 0.0).tolist()

    data = {
        "version": VERSION,
        "name": lab.name,
        "outline": plain(lab.outline),
        "obstacles": [plain(corners) for corners in lab.obstacles],
        "margin": plain(lab.margin),
        "sample_rate": plain(lab.sample_rate),
        "marks": None if lab.marks is None else plain(lab.marks),
        "alignment": {
            "x": plain(lab.alignment.x),
            "y": plain(lab.alignment.y),
            "direction": plain(math.remainder(math.degrees(lab.alignment.direction), 360)),
            "floor": plain(lab.floor),
            "at": lab.aligned_at,
        },
    }
    return {key: value for key, value in data.items() if value is not None}


def lab_from_dict(data: dict[str, Any]) -> Lab:
    """The lab that a recording describes."""
    return _LabFile.model_validate(data).to_lab(None)
