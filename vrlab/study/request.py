"""All that a user may say about how recordings are analysed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.recording.reading import find_sessions
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.study.model_choice import ModelChoice
from vrlab.study.overrides import Overrides
from vrlab.tracks.options import ReadOptions


@dataclass(frozen=True, kw_only=True)
class Request:
    models: ModelChoice = field(default_factory=ModelChoice)
    overrides: Overrides = field(default_factory=Overrides)
    examples: int = 6  # single trials given in full
    # Sessions only:
    source: str | None = None  # None: human if there are any, else desktop, else simulated
    pool: bool = False  # allow differing protocols, and several sessions under one ID
    # Trajectory files only:
    read: ReadOptions = field(default_factory=ReadOptions)
    crowd: CrowdSettings = field(default_factory=CrowdSettings)


def names_sessions(paths: Sequence[Path], request: Request) -> bool:
    """Whether the paths name recorded sessions; if not, they name trajectory files."""
    if not paths:
        raise InputError("name at least one session, folder of sessions or trajectory file.")
    for path in paths:
        if not path.exists():
            raise InputError("there is no such file or folder. Check the name.", file=path)
    without = [path for path in paths if not find_sessions([path])]
    if without and len(without) < len(paths):
        raise InputError(
            "holds no vrlab session, but the other paths do. Sessions and trajectory files are "
            "different kinds of study: analyse them one after the other.",
            file=without[0],
        )
    if without and (request.source or request.pool):
        raise InputError("holds no vrlab session, so leave out --source and --pool.", file=paths[0])
    if not without and (request.read != ReadOptions() or request.crowd != CrowdSettings()):
        raise InputError(
            "is a vrlab recording, which states its own units, rate and trials. Leave out the "
            "options for trajectory files and real crowds.",
            file=paths[0],
        )
    return not without
