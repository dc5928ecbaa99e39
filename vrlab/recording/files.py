"""Files that survive a kill: written whole or not at all, or only ever appended to."""

import json
import os
import time
from collections.abc import Callable
from io import FileIO
from pathlib import Path
from typing import Any

_PATIENCE, _PAUSE = 5.0, 0.02  # seconds


def write_whole(
    path: Path, content: bytes, *, durable: bool = True, patience: float = _PATIENCE
) -> None:
    """After a kill the file has all of `content`, or is as it was."""
    part = path.with_name(f".{path.name}.part")
    with part.open("wb") as stream:
        stream.write(content)
        if durable:
            stream.flush()
            os.fsync(stream.fileno())
    _patiently(lambda: part.replace(path), patience)


def probe_folder(folder: Path) -> None:
    """Raise `OSError` if no file can be written there. `tempfile` may try for hours on Windows."""
    probe = folder / f".vrlab-probe-{os.getpid()}"
    with probe.open("wb", buffering=0) as stream:
        try:
            stream.write(b"vrlab")
            os.fsync(stream.fileno())
        finally:
            stream.close()
            _patiently(probe.unlink, _PATIENCE)


def sync_file(path: Path) -> None:
    """Make a closed file proof against a power cut."""

    def sync() -> None:
        with path.open("ab") as stream:
            os.fsync(stream.fileno())

    _patiently(sync, _PATIENCE)


def _patiently(action: Callable[[], object], patience: float) -> None:
    """On Windows a virus scanner or a sync client holds a new file for a moment."""
    for tries_left in reversed(range(round(patience / _PAUSE))):
        try:
            action()
            return
        except PermissionError:
            if not tries_left:
                raise
            time.sleep(_PAUSE)


def write_json(path: Path, data: Any, *, durable: bool = True) -> None:
    """One top-level key a line: readable, and written by the fast encoder."""
    lines = (f' "{key}": {_encode(value)}' for key, value in data.items())
    write_whole(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8"), durable=durable)


def _plain(value: Any) -> Any:
    """Dataclasses, NumPy's scalars and paths, as JSON has them."""
    if hasattr(value, "__dataclass_fields__"):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    if isinstance(value, Path):
        return value.name
    return value.tolist()


_encode = json.JSONEncoder(ensure_ascii=False, default=_plain).encode


class GrowingFile:
    """A new file that is only appended to. What a failed `flush` could not write is kept."""

    def __init__(self, path: Path, columns: tuple[str, ...] = ()) -> None:
        self._path = path
        self._pending = bytearray(f"{','.join(columns)}\n".encode() if columns else b"")
        self._stream: FileIO | None = None

    def add(self, content: bytes) -> None:
        self._pending += content

    def flush(self) -> None:
        """Hand everything to the operating system, where a kill cannot reach it."""
        if self._stream is None:
            self._stream = FileIO(self._path, "x")
        while self._pending:
            del self._pending[: self._stream.write(self._pending)]

    def sync(self) -> None:
        """Put what was flushed where a power cut cannot reach it."""
        if self._stream is not None:
            os.fsync(self._stream.fileno())

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()
