"""The top level of a protocol file: the design, and the sections that describe a trial."""

from typing import Annotated, Literal

from pydantic import Field, SkipValidation

from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.crowd_settings import Crowd
from vrlab.protocol.fields import Count, Level, Names, Seconds, Section, Several, shorthand
from vrlab.protocol.messages import Messages
from vrlab.protocol.trial_settings import Display, Perturbation, ProcedureSettings

FORMAT_VERSION = 1
MOST_ENTRIES = 100

Order = Literal["shuffled", "latin-square", "fixed"]
# These are checked by `factors.py`, which can say more than a type error would.
Levels = SkipValidation[list[Level] | dict[str, dict[str, object]]]
Match = SkipValidation[dict[str, Level | list[Level]]]


class Practice(Section):
    """Trials that open each session and are not analysed. A number alone will do."""

    trials: Count = Field(default=2, description="How many.")
    when: Match = Field(default={}, description="Use only conditions with these levels.")


class Rest(Section):
    """Breaks within a session. Each ends with the button or the experimenter's key."""

    every: Several | None = Field(
        default=None, description="After so many trials; between blocks if left out."
    )
    seconds: Seconds = Field(default=0.0, description="The least that a break lasts.")


class ProtocolFile(Section):
    """A vrlab protocol: the design of an experiment, and what each of its trials shows."""

    version: int = Field(
        default=1, ge=1, le=FORMAT_VERSION, description="The version of this file format."
    )
    title: Annotated[str, Field(max_length=200)] = Field(
        default="", description="One line that says what the study is."
    )
    seed: Annotated[int, Field(ge=0)] = Field(
        default=1, description="Another seed gives other layouts, onsets and orders."
    )
    factors: dict[str, Levels] = Field(
        default={},
        max_length=MOST_ENTRIES,
        description="Within-participant factors, fully crossed. Each is a list of levels, or "
        "named levels that carry values.",
    )
    between: dict[str, Levels] = Field(
        default={},
        max_length=MOST_ENTRIES,
        description="Between-participant factors. Participants take the combinations in turn, by "
        "the number in their ID.",
    )
    controls: list[Match] = Field(
        default=[],
        max_length=MOST_ENTRIES,
        description="Extra conditions. Each sets some factors, to new levels if need be, and is "
        "crossed with the rest.",
    )
    omit: list[Match] = Field(
        default=[], max_length=MOST_ENTRIES, description="Combinations of levels to leave out."
    )
    repetitions: Several = Field(
        default=1, description="Trials of each condition, over all sessions and blocks."
    )
    sessions: Several = Field(default=1, description="The repetitions are shared among them.")
    blocks: Several = Field(
        default=1, description="Blocks in a session. Its repetitions are shared among them."
    )
    block_by: Names = Field(
        default=(), description="Factors held constant in a block: each level gets its own."
    )
    order: Order = Field(default="shuffled", description="Of the trials in a block.")
    block_order: Order = Field(default="latin-square", description="Of the `block_by` levels.")
    practice: Annotated[Practice, shorthand("trials", int, Practice)] = Practice()
    rest: Rest | None = None
    messages: Messages = Messages()
    # The sections below may hold `$factor`, so they are checked condition by condition.
    instructions: SkipValidation[str] = Field(
        default="",
        description="Shown in the headset as a session starts, and again whenever they change.",
    )
    crowd: SkipValidation[Crowd]
    perturbations: list[SkipValidation[Perturbation]] = Field(
        default=[], max_length=MOST_ENTRIES, description="What happens once the crowd is walking."
    )
    display: SkipValidation[Display] = Display()
    procedure: SkipValidation[ProcedureSettings] = ProcedureSettings()
    hook: SkipValidation[str | None] = Field(
        default=None, description="A Python file beside the protocol that alters the stimulus."
    )
    analysis: AnalysisSettings = AnalysisSettings()
