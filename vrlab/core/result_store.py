"""Finished tasks' results on disk, as lines of JSON, so that stopped work resumes."""

import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vrlab import __version__
from vrlab.core.errors import InputError

FORMAT_VERSION = 1
_ARRAY = "__array__"


def encode(value: Any) -> str:
    """JSON that gives every number back exactly."""
    return json.dumps(value, default=_plain, separators=(",", ":"))


def decode(text: str | bytes) -> Any:
    return json.loads(text, object_hook=_restored)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return {_ARRAY: value.ravel().tolist(), "type": value.dtype.str, "shape": value.shape}
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a task or its result holds a {type(value).__name__}, which is not JSON data")


def _restored(entry: dict[str, Any]) -> object:
    if _ARRAY in entry:
        return np.array(entry[_ARRAY], dtype=entry["type"]).reshape(entry["shape"])
    return entry


@dataclass(frozen=True)
class Store:
    """A file that only grows. A result is reused for the same identity, task and vrlab version."""

    path: Path
    identity: str  # whatever else the results depend on

    def find(self, tasks: Sequence[Any]) -> dict[int, Any]:
        """The kept results by their task's place. Damaged lines are passed over."""
        kept = {}
        if self.path.is_file():
            with self.path.open("rb") as lines:
                for line in lines:
                    kept.update(self._read(line))
        keys = enumerate(map(self._key, tasks)) if kept else ()
        return {place: kept[key] for place, key in keys if key in kept}

    def keep(self, task: Any, text: str) -> None:
        check = zlib.crc32(text.encode("ascii"))
        line = f'{{"version":{FORMAT_VERSION},"key":"{self._key(task)}","check":{check},'
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a+b") as stream:
            cut_short = stream.tell() > 0 and stream.seek(-1, 2) >= 0 and stream.read(1) != b"\n"
            stream.write(b"\n" * cut_short + f'{line}"result":{text}}}\n'.encode("ascii"))

    def _key(self, task: Any) -> str:
        content = encode([__version__, self.identity, task])
        return hashlib.sha256(content.encode("ascii")).hexdigest()[:32]

    def _read(self, line: bytes) -> dict[str, Any]:
        try:
            entry = decode(line)
            newer = entry["version"] > FORMAT_VERSION
            text = line.rstrip().partition(b'"result":')[2][:-1]
            if not newer:
                return {entry["key"]: entry["result"]} if zlib.crc32(text) == entry["check"] else {}
        except (ValueError, KeyError, TypeError, RecursionError):
            return {}
        raise InputError(
            "was written by a newer vrlab. Update vrlab, or choose another --out folder.",
            file=self.path,
        )
