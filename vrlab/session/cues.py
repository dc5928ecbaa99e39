"""What a session says and plays. `tools/voices.py` makes the built-in sounds."""

from dataclasses import dataclass, field
from pathlib import Path

from vrlab.protocol.messages import Messages
from vrlab.protocol.protocol import Protocol
from vrlab.stimulus.types import Procedure

_FOLDER = Path(__file__).parent / "sounds"
_DEFAULTS = {"begin": "begin", "end": "end"}

BEEP = _FOLDER / "beep.wav"
END = _FOLDER / "end.wav"


@dataclass(frozen=True)
class Language:
    """vrlab's own words and voice, as the protocol has them."""

    words: Messages = field(default_factory=Messages)
    font: Path | None = None
    wall: Path = _FOLDER / "wall.wav"
    stand_still: Path = _FOLDER / "stand-still.wav"
    carry_on: Path = _FOLDER / "carry-on.wav"
    finished: Path = _FOLDER / "finished.wav"

    @property
    def voices(self) -> tuple[Path, ...]:
        return self.wall, self.stand_still, self.carry_on, self.finished

    @property
    def warnings(self) -> str:
        return f"{self.words.wall} {self.words.stand_still}"


def language_of(protocol: Protocol) -> Language:
    words, files = protocol.file.messages, protocol.companions
    voices = {cue: files[name] for cue, name in words.voices if name}
    return Language(words, files[words.font] if words.font else None, **voices)


def built_in_sounds() -> list[Path]:
    return sorted(_FOLDER.glob("*.wav"))


def cue_sounds(procedure: Procedure, cue: str) -> tuple[Path, ...]:
    """What to play for "appear", "begin" or "end"."""
    sound = procedure.sounds.get(cue, _DEFAULTS.get(cue))
    if sound is None:
        return ()
    return (sound if isinstance(sound, Path) else _FOLDER / f"{sound}.wav",)
