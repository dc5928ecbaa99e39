"""The sounds that a session plays. `tools/voices.py` makes the built-in ones."""

from pathlib import Path

from vrlab.stimulus.types import Procedure

_FOLDER = Path(__file__).parent / "sounds"
_DEFAULTS = {"begin": "begin", "end": "end"}

WALL = _FOLDER / "wall.wav"
STAND_STILL = _FOLDER / "stand-still.wav"
CARRY_ON = _FOLDER / "carry-on.wav"
BEEP = _FOLDER / "beep.wav"
END = _FOLDER / "end.wav"
FINISHED = _FOLDER / "finished.wav"


def built_in_sounds() -> list[Path]:
    return sorted(_FOLDER.glob("*.wav"))


def cue_sounds(procedure: Procedure, cue: str) -> tuple[Path, ...]:
    """What to play for "appear", "begin" or "end"."""
    sound = procedure.sounds.get(cue, _DEFAULTS.get(cue))
    if sound is None:
        return ()
    return (sound if isinstance(sound, Path) else _FOLDER / f"{sound}.wav",)
