"""Finding, before anyone arrives, whatever would make a trial fail in mid-session."""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.core.text import read_bytes
from vrlab.core.yaml_files import Location
from vrlab.protocol.protocol import Protocol, Trial
from vrlab.protocol.trial_settings import TrialSettings
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.crowd import CrowdStimulus

_REHEARSAL_RATE = 45
_PLAYABLE_WAV = (1, 3, 0xFFFE)  # whole numbers, floating point, and either with more channels


def check_trials(trials: Sequence[Trial]) -> None:
    """Raise an `InputError` for the first trial that cannot be shown."""
    for _ in rehearse(trials):
        pass


def rehearse(trials: Sequence[Trial]) -> Iterator[tuple[Trial, CrowdStimulus]]:
    """Build each trial, open its sounds, and play it through if it is live."""
    heard: set[Path] = set()
    with progress("Checking trials", total=len(trials)) as advance:
        for trial in trials:
            stimulus = build_stimulus(trial)
            for cue, sound in stimulus.procedure.sounds.items():
                if isinstance(sound, Path) and sound not in heard:
                    _check_sound(trial.settings, ["procedure", "sounds", cue], sound)
                    heard.add(sound)
            if stimulus.live:
                wait, duration = stimulus.procedure.wait, stimulus.procedure.duration
                stimulus.motion(np.arange(-wait, duration, 1 / _REHEARSAL_RATE))
            yield trial, stimulus
            advance(1)


def check_voices(protocol: Protocol) -> None:
    settings = protocol.groups[0][0].settings
    for cue, name in protocol.file.messages.voices:
        if name:
            _check_sound(settings, ["messages", "voices", cue], protocol.companions[name])


def _check_sound(settings: TrialSettings, at: Location, path: Path) -> None:
    try:
        content = read_bytes(path, max_bytes=100_000_000)
    except InputError as error:
        raise settings.error(at, str(error)) from None
    vorbis = content.startswith(b"OggS") and b"\x01vorbis" in content[:100]
    if not {".wav": _is_playable_wav(content), ".ogg": vorbis}.get(path.suffix.lower()):
        raise settings.error(
            at,
            f'"{path.name}" is not a sound that can be played. Export it as an uncompressed WAV '
            "(.wav) or as Ogg Vorbis (.ogg).",
        )


def _is_playable_wav(content: bytes) -> bool:
    if content[:4] != b"RIFF" or content[8:12] != b"WAVE":
        return False
    place, playable = 12, False
    while place + 10 <= len(content):
        name, size, first = struct.unpack_from("<4sIH", content, place)
        if name == b"data":
            return playable and size > 0
        playable |= name == b"fmt " and first in _PLAYABLE_WAV
        place += 8 + size + size % 2
    return False
