"""A protocol that has been read and checked, and one of its trials."""

from dataclasses import dataclass, field
from pathlib import Path

from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.design import ProtocolFile
from vrlab.protocol.factors import label
from vrlab.protocol.fields import Factors, Level
from vrlab.protocol.mirroring import Folded
from vrlab.protocol.trial_settings import TrialSettings


@dataclass(frozen=True)
class Condition:
    key: str
    within: Factors
    between: Factors
    folded: Folded
    settings: TrialSettings = field(repr=False)
    for_practice: bool

    @property
    def factors(self) -> Factors:
        return self.within | self.between


@dataclass(frozen=True)
class Protocol:
    name: str
    path: Path
    source: bytes = field(repr=False)
    companions: dict[str, Path]  # the files that it names, under the names it gives them
    fingerprint: str  # of what the file and its companions say; comments do not count
    factors: dict[str, tuple[Level, ...]]
    file: ProtocolFile = field(repr=False)
    groups: tuple[tuple[Condition, ...], ...] = field(repr=False)  # by group of participants
    notes: tuple[str, ...] = ()  # what is allowed but may be a slip

    @property
    def title(self) -> str:
        return self.file.title

    @property
    def seed(self) -> int:
        return self.file.seed

    @property
    def analysis(self) -> AnalysisSettings:
        return self.file.analysis

    @property
    def between(self) -> tuple[str, ...]:
        return tuple(self.file.between)

    @property
    def sessions(self) -> int:
        return self.file.sessions

    @property
    def participant_groups(self) -> int:
        return len(self.groups)

    @property
    def conditions(self) -> tuple[Factors, ...]:
        return tuple(condition.factors for group in self.groups for condition in group)

    @property
    def instructions(self) -> str:
        """Those of the first condition. `Trial.instructions` says what to show when."""
        return self.groups[0][0].settings.instructions

    @property
    def trial_count(self) -> int:
        """For one participant, without practice."""
        return len(self.groups[0]) * self.file.repetitions

    @property
    def practice_count(self) -> int:
        return self.file.practice.trials * self.sessions

    @property
    def counterbalanced(self) -> bool:
        """Whether a participant's trials depend on their number as well as their ID."""
        file = self.file
        blocks = bool(file.block_by) and file.block_order == "latin-square"
        return len(self.groups) > 1 or file.order == "latin-square" or blocks


@dataclass(frozen=True)
class Trial:
    number: int  # 1-based place in this participant's order, practice included
    key: str  # the same layout has the same key for every participant
    participant: str
    practice: bool
    session: int
    block: int
    repetition: int
    factors: Factors
    condition: Factors  # the factors, with mirrored ones folded
    heading_sign: int
    speed_sign: int
    seed: str  # of all that is drawn alike for every participant
    settings: TrialSettings = field(repr=False, compare=False)
    instructions: str = ""  # to show before this trial
    rest: float | None = None  # the least seconds of a break before this trial

    @property
    def label(self) -> str:
        return label(self.factors)
