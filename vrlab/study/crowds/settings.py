"""How recordings of real people are cut into segments."""

from dataclasses import dataclass

from vrlab.core.errors import InputError

FOCAL_RULES = ("rearmost", "central", "each")
SHORTEST_SEGMENT = 1.0
LONGEST_SEGMENT = 3600.0


@dataclass(frozen=True)
class CrowdSettings:
    """Whatever is left out is chosen from the kind of recording."""

    focal: tuple[str, ...] = ()  # one of FOCAL_RULES, or walkers' ids
    pairs: tuple[tuple[str, str], ...] = ()  # leader, follower
    duration: float | None = None  # of a segment, in seconds
    skip: float | None = None  # seconds left out at the start
    min_tracked: float = 0.75  # share of the people who must be tracked throughout a segment
    field_of_view: float = 180.0  # degrees
    groups: tuple[tuple[str, str], ...] = ()  # a group's name, and a pattern of its files' names

    def __post_init__(self) -> None:
        for flag, value, low, high in (
            ("--segment", self.duration, SHORTEST_SEGMENT, LONGEST_SEGMENT),
            ("--skip", self.skip, 0, 1e6),
            ("--min-tracked", self.min_tracked, 0, 1),
            ("--field-of-view", self.field_of_view, 1, 360),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"{flag} is {value:g}; it must be from {low:g} to {high:g}.")
        if self.focal and self.pairs:
            raise InputError("--pair already names the focal walkers; leave out --focal.")
        for leader, follower in self.pairs:
            if leader == follower:
                raise InputError(f'--pair has "{leader}" follow themselves; name two walkers.')
