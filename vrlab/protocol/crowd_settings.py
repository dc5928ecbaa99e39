"""The `crowd` section of a protocol, once a condition's factors have been put in."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vrlab.core.yaml_quantities import quantity
from vrlab.protocol.fields import (
    Angle,
    Colour,
    Count,
    Distance,
    Distribution,
    Names,
    Noise,
    Offset,
    Ramp,
    RampShape,
    Seconds,
    Section,
    Several,
    Size,
    Span,
    Speed,
    When,
    shorthand,
)

LAYOUTS = ("arc", "ring", "grid", "positions", "behind", "recorded")


class Arc(Section):
    """Places on an arc about the start pole, at equal intervals from left to right."""

    radius: Distance = Field(description="Distance from the start pole.")
    span: Span = Field(default=90.0, description="From the first place to the last.")
    centre: Angle = Field(default=0.0, description="Eccentricity of the arc's middle.")
    eccentricities: Annotated[tuple[Angle, ...], Field(min_length=1)] | None = Field(
        default=None,
        description="In place of `span`: each body draws one of these, measured from `centre`. "
        "None is used twice before all have been used.",
    )
    step: Distance = Field(default=0.0, description="Each body stands so much beyond the last.")
    unoccluded: bool = Field(
        default=False,
        description="Keep the group's bodies from hiding each other at the start, taking an "
        "avatar as 0.4 m wide.",
    )

    @model_validator(mode="after")
    def _one_source_of_angles(self) -> Self:
        if self.eccentricities and "span" in self.model_fields_set:
            raise ValueError('give "span" or "eccentricities", not both.')
        return self


class Ring(Section):
    """Places at equal intervals round the start pole."""

    radius: Distance = Field(description="Distance from the start pole.")
    gap: Span = Field(default=0.0, description="Left empty ahead, for an arc of this span.")


class Grid(Section):
    """Rows centred on the line of walking, filled from the nearest. The participant's own
    place is left free."""

    columns: Several = Field(description="Bodies in a row.")
    spacing: Size = Field(description="Between rows, and between columns.")
    ahead: Offset = Field(description="The first row's distance ahead; negative is behind.")


class Behind(Section):
    """A farther row, placed by what the participant sees of it from the start pole."""

    group: str = Field(description="The nearer group, written above this one.")
    radius: Distance = Field(description="Distance from the start pole.")
    placed: Literal["hidden", "visible"] = Field(
        description="Each body wholly behind one of the nearer group, or wholly clear of all. "
        "Only layouts that allow both are used, so the nearer group does not tell them apart."
    )
    span: Span = Field(default=110.0, description="Visible bodies are centred within this arc.")
    widths: tuple[Size, Size] = Field(
        default=(0.4, 0.4), description="It must hold for all bodies from this narrow to this wide."
    )


class Recorded(Section):
    """People from a trajectory file. The participant takes the place of one of them."""

    file: str = Field(description="Any file that `vrlab kinematics` reads, beside the protocol.")
    replace: str = Field(description="The id of the walker whose place the participant takes.")
    start: Annotated[float, quantity("s")] | None = Field(
        default=None,
        alias="from",
        description="The time in the file at which the trial starts; that walker's first if "
        "left out.",
    )
    within: Distance = Field(
        default=15.0, description="People who never come this near that walker are left out."
    )
    rate: Annotated[float, quantity("Hz", low=1, high=10_000)] | None = Field(
        default=None, description="Samples a second, if the file does not say."
    )
    unit: Literal["m", "cm", "mm"] | None = Field(
        default=None, description="The unit of length, if the file does not say."
    )
    up: Literal["x", "y", "z"] | None = Field(
        default=None, description="The vertical axis, if the file does not say."
    )
    handedness: Literal["right", "left"] | None = Field(
        default=None, description="Of the file's axes, if the file does not say."
    )
    time_unit: str | None = Field(
        default=None, description="Of a table's time column, if the file does not say."
    )
    merge: dict[str, Names] = Field(
        default={}, description="Markers that make one head, as `{anna: [LFHD, RFHD]}`."
    )
    columns: dict[str, str] = Field(
        default={}, description="A table's own column names, as `{x: PosX}`."
    )


class Responsive(Section):
    """A model that steers each body of the group, live. A name alone will do."""

    name: str = Field(description="As listed by `vrlab models`, or a Python file of your own.")
    parameters: dict[str, float] = Field(default={}, description="In place of the published ones.")
    field_of_view: Span = Field(
        default=180.0, description="What each body sees, about its heading."
    )
    start: Seconds | None = Field(
        default=None,
        alias="from",
        description="When the model takes over from the script; once the crowd is up to speed if "
        "left out.",
    )


class Jitter(Section):
    """Random displacement of each place, anew for each trial."""

    shape: Distribution = "gaussian"
    distance: Annotated[float, quantity("m", low=0, high=5)] = Field(
        default=0.0, description="Toward or away from the start pole."
    )
    angle: Annotated[float, quantity("deg", low=0, high=180)] = Field(
        default=0.0, description="Round the start pole."
    )
    x: Annotated[float, quantity("m", low=0, high=5)] = Field(default=0.0, description="Sideways.")
    y: Annotated[float, quantity("m", low=0, high=5)] = Field(
        default=0.0, description="Along the line of walking."
    )


class PoleBody(Section):
    """What a pole looks like."""

    width: Size = Field(default=0.4, description="Its diameter.")
    height: Size = Field(default=2.0, description="Its height.")
    colour: Colour = Field(
        default="green", validate_default=True, description='A name, or a code such as "#2e9e3f".'
    )
    waiting_colour: Colour | None = Field(
        default=None, description="If given, the pole shows in this colour before the trial starts."
    )
    textured: bool = Field(default=False, description="Granite, tinted with its colour.")


class Cast(Section):
    """Which avatars may appear. A list of names alone will do."""

    names: Names | None = Field(
        default=None,
        description="As listed by `vrlab avatars`, your own included; all the bundled ones if "
        "left out.",
    )
    widest: Size | None = Field(default=None, description="Leave out avatars wider than this.")


class Start(Ramp):
    """How the crowd gets up to speed after Begin. A shape alone, as `start: step`, will do."""

    over: Seconds = Field(default=3.0, description="How long it takes. A step takes none.")


class Group(Section):
    """Neighbours who share a layout. Give exactly one of `arc`, `ring`, `grid`, `positions`,
    `behind` and `recorded`."""

    count: Count | None = Field(
        default=None, description="How many; 1, or as many as `positions` lists, if left out."
    )
    arc: Arc | None = None
    ring: Ring | None = None
    grid: Grid | None = None
    positions: tuple[tuple[Offset, Offset], ...] | None = Field(
        default=None, description="Each body's `[x, y]`: to the right of the start pole, and ahead."
    )
    behind: Behind | None = None
    recorded: Recorded | None = None
    model: Annotated[Responsive, shorthand("name", str, Responsive)] | None = None
    heading: Angle = Field(default=0.0, description="The direction in which the group sets off.")
    speed: Speed | None = Field(default=None, description="In place of the crowd's.")
    noise: Noise | None = None
    jitter: Jitter | None = Field(
        default=None, description="In place of the crowd's; `{}` for none."
    )
    body: Literal["avatar", "pole"] | None = Field(
        default=None, description="In place of the crowd's."
    )
    pole: PoleBody | None = Field(default=None, description="In place of the crowd's.")
    avatars: Annotated[Cast, shorthand("names", str | list[str], Cast)] | None = Field(
        default=None, description="In place of the crowd's."
    )
    when: When = None

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        given = [name for name in LAYOUTS if getattr(self, name) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"a group needs exactly one of {', '.join(LAYOUTS)}{found}.")
        if self.positions is not None and self.count not in (None, len(self.positions)):
            raise ValueError(
                f"count is {self.count}, but {len(self.positions)} positions are listed. "
                f"Did you mean count: {len(self.positions)}?"
            )
        unused = self.model_fields_set & {"count", "model", "heading", "speed", "noise", "jitter"}
        if self.recorded and unused:
            raise ValueError(
                f"recorded people move as they did. Remove {' and '.join(sorted(unused))}."
            )
        return self

    @property
    def size(self) -> int:
        """How many bodies the layout places; none for a recorded group."""
        if self.recorded:
            return 0
        if self.positions is not None:
            return len(self.positions)
        return 1 if self.count is None else self.count

    @property
    def scripted(self) -> bool:
        return self.recorded is None and self.model is None


class Crowd(Section):
    """Who is there, and how they set off."""

    groups: dict[str, Group] = Field(description="Named groups of neighbours.")
    speed: Speed = Field(default=1.0, description="Walking speed before any perturbation.")
    start: Annotated[Start, shorthand("shape", RampShape, Start)] = Start()
    jitter: Jitter = Jitter()
    spacing: Annotated[float, quantity("m", low=0, high=5)] = Field(
        default=0.55,
        description="The least distance from an avatar's centre to the next, or to the "
        "participant, at the start. Poles keep their own width apart.",
    )
    flip: bool = Field(
        default=False, description="Mirror the places left to right in a random half of the trials."
    )
    body: Literal["avatar", "pole"] = Field(
        default="avatar", description="What the neighbours are."
    )
    pole: PoleBody = PoleBody()
    avatars: Annotated[Cast, shorthand("names", str | list[str], Cast)] = Cast()
    leader: str | None = Field(
        default=None,
        description="The group of one that the following models follow. A lone body is the leader "
        "anyway.",
    )

    def pole_of(self, group: Group) -> PoleBody | None:
        """How the group's poles look; None for a group of avatars."""
        body = group.body or ("pole" if group.pole else self.body)
        return (group.pole or self.pole) if body == "pole" else None
