"""Everything that a protocol says about the trials of one condition."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vrlab.core.errors import InputError
from vrlab.core.yaml_files import Location, YamlDocument
from vrlab.core.yaml_quantities import quantity
from vrlab.protocol.crowd_settings import Crowd
from vrlab.protocol.fields import (
    LONGEST_TRIAL,
    Angle,
    Colour,
    Count,
    Names,
    Noise,
    Ramp,
    RampShape,
    Seconds,
    Section,
    Size,
    SpeedChange,
    Time,
    When,
    shorthand,
)

BUILT_IN_SOUNDS = ("begin", "end", "beep", "boing")
SILENCE = "none"

Kind = Literal["heading", "speed", "both", "none"]
Reach = Annotated[float, quantity("m", low=0.5, high=100)]


class Perturbation(Section):
    """A change by some of the neighbours. Changes add up."""

    at: Time | None = Field(default=None, description="When it starts, in seconds after Begin.")
    after: Time | None = Field(
        default=None, description="In place of `at`: seconds after the one above it starts."
    )
    lasts: Time | None = Field(
        default=None, description="It is taken back, along the same ramp, so long after it starts."
    )
    group: Names | None = Field(
        default=None, description="The group or groups to pick from; all scripted ones if left out."
    )
    count: Count | None = Field(default=None, description="How many to pick; all if left out.")
    pick: Literal["random", "nearest", "same", "others"] = Field(
        default="random",
        description="`nearest`: by starting distance. `same`: whom the perturbation above picked. "
        "`others`: at random from those whom none above picked.",
    )
    overflow: Names = Field(
        default=(),
        description="Groups that make up the count, in this order, once `group` is used up.",
    )
    heading: Angle | None = Field(default=None, description="The turn; positive is to the right.")
    speed: SpeedChange | None = Field(default=None, description="The change of speed.")
    expansion: SpeedChange | None = Field(
        default=None,
        description="A change of speed shown by visual angle alone: the body keeps its pace and "
        "changes size.",
    )
    depth: SpeedChange | None = Field(
        default=None,
        description="A change of speed shown by depth alone: the body changes pace, and size so "
        "as to hide that from its visual angle.",
    )
    noise: Noise | None = None
    ramp: Annotated[Ramp, shorthand("shape", RampShape, Ramp)] = Ramp()
    when: When = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.at is None) == (self.after is None):
            raise ValueError('give either "at" or "after", as in "at: 5".')
        if {self.heading, self.speed, self.expansion, self.depth, self.noise} == {None}:
            raise ValueError("nothing changes. Give heading, speed, expansion, depth or noise.")
        if self.pick == "same" and (self.group or self.count is not None or self.overflow):
            raise ValueError('"pick: same" takes no group, count or overflow. Remove them.')
        return self

    @property
    def speeds(self) -> tuple[float | None, ...]:
        return self.speed, self.expansion, self.depth


class Display(Section):
    """The world round the crowd, and how it is seen."""

    ground: bool = Field(default=True, description="Whether there is a granite ground.")
    backdrop: Literal["sky", "void", "cylinder"] = Field(
        default="sky", description="Blue sky, black space, or a distant wall of granite."
    )
    cylinder_radius: Annotated[float, quantity("m", low=20, high=1000)] = Field(
        default=500.0, description="The distance of that wall."
    )
    viewing: Literal["stereo", "synoptic"] = Field(
        default="stereo",
        description="`synoptic`: both eyes see from the head's centre, so there is no disparity.",
    )


class StartPole(Section):
    """The pole that the participant walks to."""

    width: Size = Field(default=0.4, description="Its diameter.")
    height: Size = Field(default=3.0, description="Its height.")
    colour: Colour = Field(default="green", validate_default=True, description="A name or a code.")


class OrientingPole(StartPole):
    """The pole that the participant faces. It may stand beyond the room's walls."""

    colour: Colour = Field(default="red", validate_default=True, description="A name or a code.")
    distance: Reach = Field(default=12.73, description="From the start pole.")
    shown: bool = Field(
        default=True,
        description="Make it false when a pole with a `waiting_colour` is faced instead.",
    )


class Sounds(Section):
    """Each is a WAV or Ogg file beside the protocol, `none`, or one of the built-in `begin`,
    `end`, `beep` and `boing`."""

    appear: str = Field(default=SILENCE, description="As the crowd appears.")
    begin: str = Field(default="begin", description="As it sets off.")
    end: str = Field(default="end", description="As the trial ends.")


class ProcedureSettings(Section):
    """How a trial starts and ends."""

    start_by: Literal["dwell", "button", "key"] = Field(
        default="dwell",
        description="Once the participant is at the start pole and faces the orienting pole: by "
        "staying so, by the controller's button, or by the experimenter's key.",
    )
    dwell: Seconds = Field(default=2.0, description="How long to stay so.")
    wait: Seconds = Field(default=1.0, description="From the crowd appearing to Begin.")
    duration: Annotated[float, quantity("s", low=1, high=LONGEST_TRIAL)] = Field(
        default=12.0, description="From Begin to End; with `end_distance`, the most allowed."
    )
    end_distance: Reach | None = Field(
        default=None, description="End once the participant is this far from the start pole."
    )
    start_pole: StartPole = StartPole()
    orienting_pole: OrientingPole = OrientingPole()
    sounds: Sounds = Sounds()


class Texts(Section):
    instructions: Annotated[str, Field(max_length=2000)] = ""
    hook: str | None = None


@dataclass(frozen=True)
class TrialSettings:
    crowd: Crowd
    perturbations: dict[int, Perturbation]  # those that apply, by their place in the file
    sham: Perturbation | None  # when none applies, the timing of the file's first
    display: Display
    procedure: ProcedureSettings
    instructions: str
    hook: str | None
    document: YamlDocument
    folder: Path

    def path(self, name: str) -> Path:
        """A file that the protocol names, with either kind of slash."""
        return self.folder / name.replace("\\", "/")

    def error(self, location: Location, message: str) -> InputError:
        return self.document.error(location, message)

    def files(self) -> dict[str, Location]:
        """The files that these trials need, and where each is named."""
        named: dict[str, Location] = {self.hook: ["hook"]} if self.hook else {}
        for cue, sound in self.procedure.sounds:
            if sound not in (*BUILT_IN_SOUNDS, SILENCE):
                named[sound] = ["procedure", "sounds", cue]
        for name, group in self.crowd.groups.items():
            if group.recorded:
                named[group.recorded.file] = ["crowd", "groups", name, "recorded", "file"]
            if group.model and ".py" in group.model.name:
                file = group.model.name[: group.model.name.rindex(".py") + 3]
                named[file] = ["crowd", "groups", name, "model"]
        return named

    def pools(self, perturbation: Perturbation) -> list[tuple[str, ...]]:
        """The groups that a perturbation picks from, in the order in which it uses them up."""
        scripted = tuple(name for name, group in self.crowd.groups.items() if group.scripted)
        first = tuple(dict.fromkeys(perturbation.group or scripted))
        rest = [name for name in dict.fromkeys(perturbation.overflow) if name not in first]
        return [first, *((name,) for name in rest)]

    def perturbs(self) -> Kind:
        """What changes; where nothing does, what would in another condition."""
        listed = self.perturbations.values()
        headings = [p.heading for p in listed] + [
            p.noise.heading or None for p in listed if p.noise
        ]
        speeds = [change for p in listed for change in p.speeds]
        speeds += [p.noise.speed or None for p in listed if p.noise]
        heading, speed = any(headings), any(speeds)
        if not heading and not speed:
            heading, speed = 0 in headings, 0 in speeds
        if heading:
            return "both" if speed else "heading"
        return "speed" if speed else "none"
