"""A session's folder, held by one process: started, or resumed if nothing has changed."""

import importlib.metadata
import os
import platform
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from vrlab import __version__
from vrlab.core.errors import InputError
from vrlab.recording import layout
from vrlab.recording.files import write_json, write_whole
from vrlab.recording.reading import Attempt, SessionRecord, read_session
from vrlab.recording.records import SessionFacts

_RESERVE_BYTES = 256_000
_LIBRARIES = ("numpy", "scipy", "numba", "panda3d", "pyopenxr")
_ELSEWHERE = "start a new session with another --participant or --out"


def timestamp() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")


@cache
def software_versions() -> dict[str, str]:
    versions = {"vrlab": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            versions[name] = importlib.metadata.version(name)
        except importlib.metadata.PackageNotFoundError:
            continue
    return versions | {"system": f"{platform.system()} {platform.release()}"}


class SessionStore:
    """A context manager. The operating system frees the lock if the process is killed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record: SessionRecord | None = None  # as it was found
        self._lock = FileLock(folder / layout.LOCK, timeout=0)
        self._attempts: Counter[int] = Counter()
        self._made: list[Path] = []

    def __enter__(self) -> Self:
        self._made = [path for path in (self.folder, *self.folder.parents) if not path.exists()]
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire()
        except Timeout:
            raise InputError(
                "another vrlab is running this session. Quit that one first, or choose another "
                "participant ID.",
                file=self.folder,
            ) from None
        try:
            self._survey()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()
        if self._made and not (self.folder / layout.SESSION).exists():
            # Nothing was recorded, so a mistyped ID or a missing headset leaves no trace.
            try:
                (self.folder / layout.LOCK).unlink(missing_ok=True)
                for path in self._made:
                    path.rmdir()
            except OSError:
                pass

    def check_same(
        self,
        *,
        fingerprint: str,
        companions: Mapping[str, Path],
        device: str,
        walker: dict[str, Any] | None,
    ) -> None:
        """Refuse to mix two different experiments, or people and models, in one session."""
        record = self.record
        if record is None:
            return
        if fingerprint != record.fingerprint:
            what, copy = "the protocol", self.folder / layout.PROTOCOL
            for name, kept in record.companions.items():
                now, then = companions.get(name), self.folder / kept
                if now and then.is_file() and now.read_bytes() != then.read_bytes():
                    what, copy = f'the protocol\'s file "{name}"', then
            self.refuse(f"{what} has changed since it began", f"restore it from {copy}")
        if device != record.device:
            self.refuse(
                f"it was recorded with the {record.device} device, not {device}",
                f"use --device {record.device}",
            )
        then_walker = record.walker or {}
        changed = [name for name, value in (walker or {}).items() if then_walker.get(name) != value]
        if changed:
            self.refuse(
                f"its simulated walker had other {changed[0]}: {then_walker.get(changed[0])}",
                "use the same --model and parameters",
            )

    def refuse(self, reason: str, cure: str) -> None:
        raise InputError(
            f"cannot resume this session: {reason}. To resume, {cure}; or {_ELSEWHERE}.",
            file=self.folder,
        )

    def create(self, facts: SessionFacts, source: bytes, companions: Mapping[str, Path]) -> None:
        durable = facts.source != "simulated"
        write_whole(self.folder / layout.PROTOCOL, source, durable=durable)
        copies = {}
        for number, (name, path) in enumerate(companions.items(), start=1):
            copies[name] = f"{layout.COMPANIONS}/{number}-{path.name}"
            (self.folder / layout.COMPANIONS).mkdir(exist_ok=True)
            write_whole(self.folder / copies[name], path.read_bytes(), durable=durable)
        facts = replace(facts, companions=copies, started=timestamp(), software=software_versions())
        content = {"format": layout.FORMAT, "version": layout.VERSION}
        content |= {field.name: getattr(facts, field.name) for field in fields(facts)}
        write_json(self.folder / layout.SESSION, content, durable=durable)

    def keep_reserve(self) -> None:
        """Set aside room in which to close the files properly if the disk fills."""
        if not (self.folder / layout.RESERVE).exists():
            write_whole(self.folder / layout.RESERVE, os.urandom(_RESERVE_BYTES))

    def close_unfinished(self) -> list[Attempt]:
        """Give a result to each attempt that a kill left without one, and return those."""
        attempts = self.record.attempts if self.record else ()
        left_open = [one for one in attempts if not (one.folder / layout.RESULT).exists()]
        for attempt in left_open:
            names = ("status", "reason", "end", "quality")
            result = {name: getattr(attempt, name) for name in names}
            write_json(attempt.folder / layout.RESULT, result)
        return left_open

    def attempts_at(self, trial: int) -> int:
        return self._attempts[trial]

    def claim_attempt(self, trial: int) -> int:
        self._attempts[trial] += 1
        return self._attempts[trial]

    def next_run(self) -> int:
        names = (path.name for path in (self.folder / layout.RUNS).glob("run-*"))
        found = (re.match(r"run-(\d+)", name) for name in names)
        return 1 + max((int(match[1]) for match in found if match), default=0)

    def _survey(self) -> None:
        for path in self.folder.iterdir():
            match = re.fullmatch(r"trial-(\d+)-attempt-(\d+)", path.name)
            if match:
                trial = int(match[1])
                self._attempts[trial] = max(self._attempts[trial], int(match[2]))
        if (self.folder / layout.SESSION).exists():
            self.record = read_session(self.folder)
        elif self._attempts:
            self.refuse(f"it has trials but no {layout.SESSION}", "restore that file from a backup")
