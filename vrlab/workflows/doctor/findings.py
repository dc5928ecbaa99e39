"""The outcome of one check."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    OK = "ok"
    WARNING = "warning"  # a session can run, but should not before this is looked at
    FAILED = "FAILED"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Finding:
    topic: str
    verdict: Verdict
    text: str
    cure: str = ""  # where the text does not give it already
