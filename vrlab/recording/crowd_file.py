"""A crowd's motion on disk: a row of chunks, each complete in itself (docs/recordings.md)."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.text import read_bytes
from vrlab.stimulus.types import CrowdFrame, CrowdMotion

_MAGIC = b"CRWD"
_HEADER = struct.Struct("<4sIIIII")  # magic, flags, rows, bodies, bytes of payload, its CRC-32
_SPECIFIED, _SCALE, _VISIBLE, _PACKED = 1, 2, 4, 8
_MAX_BYTES = 4_000_000_000
_MAX_VALUES = 200_000_000
_FIELDS = tuple(field.name for field in fields(CrowdFrame))


def stack_frames(times: Sequence[float], frames: Sequence[CrowdFrame]) -> CrowdMotion:
    columns = {name: np.array([getattr(frame, name) for frame in frames]) for name in _FIELDS}
    return CrowdMotion(time=np.array(times), **columns)


def take_rows(motion: CrowdMotion, rows: slice) -> CrowdMotion:
    columns = {name: getattr(motion, name)[rows] for name in _FIELDS}
    if motion.specified is motion.position:
        columns["specified"] = columns["position"]
    return CrowdMotion(time=motion.time[rows], **columns)


def encode_chunk(motion: CrowdMotion, *, packed: bool) -> bytes:
    """`packed` chunks are about a quarter of the size, and slower to read."""
    rows, bodies = motion.heading.shape
    planes = [motion.position, motion.heading, motion.speed, motion.phase]
    flags = _PACKED if packed else 0
    if not np.array_equal(motion.specified, motion.position, equal_nan=True):
        flags |= _SPECIFIED
        planes.append(motion.specified)
    if (motion.scale != 1).any():
        flags |= _SCALE
        planes.append(motion.scale)
    if not motion.visible.all():
        flags |= _VISIBLE
        planes.append(motion.visible.astype(float))
    table = np.concatenate([plane.reshape(rows, -1) for plane in planes], axis=1, dtype="<f4")
    payload = motion.time.astype("<f8").tobytes() + (_pack(table) if packed else table.tobytes())
    return _HEADER.pack(_MAGIC, flags, rows, bodies, len(payload), zlib.crc32(payload)) + payload


def read_crowd(path: Path, *, bodies: int, whole: bool) -> CrowdMotion:
    """All complete chunks. Unless the file must be `whole`, a cut tail is passed over."""
    content = memoryview(read_bytes(path, max_bytes=_MAX_BYTES) if whole or path.exists() else b"")
    chunks, at = [], 0
    while at + _HEADER.size <= len(content):
        magic, flags, rows, count, size, check = _HEADER.unpack_from(content, at)
        payload = content[at + _HEADER.size : at + _HEADER.size + size]
        if (magic, count, len(payload), zlib.crc32(payload)) != (_MAGIC, bodies, size, check):
            break
        try:
            chunks.append((flags, *_decode(payload, flags, rows, bodies)))
        except (ValueError, zlib.error):
            break
        at += _HEADER.size + size
    if whole and at < len(content):
        raise InputError(f"is damaged from byte {at}. Restore it from a backup.", file=path)
    return _join(chunks or [(0, np.empty(0), np.empty((0, 5 * bodies)))], bodies)


def _pack(table: np.ndarray) -> bytes:
    steps = table.view("<u4").copy()
    steps[1:] -= table.view("<u4")[:-1]
    by_byte = steps.view(np.uint8).reshape(*table.shape, 4).transpose(2, 1, 0)
    return zlib.compress(by_byte.tobytes(), 1)


def _decode(payload: memoryview, flags: int, rows: int, bodies: int) -> tuple[Array, np.ndarray]:
    extra = 2 * bool(flags & _SPECIFIED) + bool(flags & _SCALE) + bool(flags & _VISIBLE)
    columns = bodies * (5 + extra)
    if rows * columns > _MAX_VALUES:
        raise ValueError
    time, values = np.frombuffer(payload, "<f8", rows), payload[8 * rows :]
    if not flags & _PACKED:
        return time, np.frombuffer(values, "<f4").reshape(rows, columns)
    by_byte = np.frombuffer(zlib.decompressobj().decompress(values, 4 * rows * columns + 1), "u1")
    steps = np.ascontiguousarray(by_byte.reshape(4, columns, rows).transpose(2, 1, 0)).view("<u4")
    return time, steps[..., 0].cumsum(axis=0, dtype="<u4").view("<f4")


def _join(chunks: Sequence[tuple[int, Array, np.ndarray]], n: int) -> CrowdMotion:
    time = np.concatenate([time for _, time, _ in chunks], dtype=np.float64)
    position, heading, speed, phase = (
        np.concatenate([table[:, a * n : b * n] for _, _, table in chunks], dtype=np.float64)
        for a, b in ((0, 2), (2, 3), (3, 4), (4, 5))
    )
    position = position.reshape(len(time), n, 2)
    decoupled = any(flags & _SPECIFIED for flags, _, _ in chunks)
    specified = position.copy() if decoupled else position
    scale, visible = np.ones(heading.shape), np.ones(heading.shape, dtype=bool)
    row = 0
    for flags, _, table in chunks:
        rows, rest = slice(row, row + len(table)), table[:, 5 * n :]
        if flags & _SPECIFIED:
            specified[rows], rest = rest[:, : 2 * n].reshape(len(table), n, 2), rest[:, 2 * n :]
        if flags & _SCALE:
            scale[rows], rest = rest[:, :n], rest[:, n:]
        if flags & _VISIBLE:
            visible[rows] = rest != 0
        row = rows.stop
    return CrowdMotion(time, position, specified, heading, speed, phase, scale, visible)
