"""Spoken cues and other sounds, through OpenAL."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from panda3d.core import AudioManager, AudioSound, Filename, MovieAudio

from vrlab.core.errors import InputError


def _open_sound_card() -> AudioManager:
    if sys.platform != "linux":
        return AudioManager.create_AudioManager()
    # Without a card, ALSA writes a page of complaints straight to standard error.
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
            return AudioManager.create_AudioManager()
    finally:
        os.dup2(kept, 2)
        os.close(kept)


class Sounds:
    """Silent, not broken, on a machine with no sound card: see `available`."""

    def __init__(self, *, wanted: bool) -> None:
        self._manager = _open_sound_card() if wanted else None
        self.available = self._manager is not None and bool(self._manager.is_valid())
        self._loaded: dict[Path, AudioSound] = {}

    def load(self, paths: Iterable[Path]) -> None:
        """Decode whole files now, so that playing them never reads the disk."""
        for path in paths:
            if path in self._loaded:
                continue
            source = MovieAudio.get(Filename.from_os_specific(str(path.resolve())))
            if not path.is_file() or source.open() is None:
                raise InputError(
                    "cannot be played. Check that it is there, and save it as a 16-bit WAV file.",
                    file=path,
                )
            if self._manager is not None and self.available:
                self._loaded[path] = self._manager.get_sound(source, False, AudioManager.SM_sample)

    def play(self, paths: Iterable[Path]) -> None:
        if self.available:
            for path in paths:
                self.load([path])
                self._loaded[path].play()

    def hush(self) -> None:
        for sound in self._loaded.values():
            sound.stop()

    def update(self) -> None:
        if self._manager is not None and self.available:
            self._manager.update()

    def close(self) -> None:
        self.hush()
        self._loaded.clear()
        self._manager, self.available = None, False
