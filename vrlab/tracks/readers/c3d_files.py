"""C3D, the binary format of motion capture."""

import io
import warnings
from typing import Any

import numpy as np

from vrlab.core.errors import InputError
from vrlab.tracks.readers.columns import length_unit
from vrlab.tracks.readers.source import Source

_BLOCK = 512
_PROCESSORS = (84, 85, 86)  # Intel, DEC, MIPS
_NOT_POSITIONS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


def is_c3d(content: bytes) -> bool:
    if len(content) < 2 * _BLOCK or content[1] != 0x50 or b"\0" not in content[:_BLOCK]:
        return False
    at = (content[0] - 1) * _BLOCK + 3
    return 0 < at < len(content) and content[at] in _PROCESSORS


def read_c3d(content: bytes) -> Source:
    import c3d

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of analog channels, which are not used
            reader = c3d.Reader(io.BytesIO(content))
            if not reader.point_used:
                raise InputError("this C3D file has no markers. Export it with its 3D points.")
            frames = np.array([points[:, :4] for _, points, _ in reader.read_frames()], np.float64)
            return _gather(reader, frames)
    except InputError:
        raise
    except Exception as error:  # the library raises whatever a damaged byte leads to
        raise InputError(f"this C3D file is damaged ({error}). Export it again.") from None


def _gather(reader: Any, frames: np.ndarray) -> Source:
    if not len(frames):
        raise InputError("this C3D file has a header but no frames. Export it again.")
    frames[frames[..., 3] < 0] = np.nan  # a negative residual marks a lost point
    count = frames.shape[1]
    names = [name for part in ("", *"23456789") for name in _texts(reader, f"LABELS{part}")]
    names = (names + [""] * count)[:count]
    clock = np.arange(len(frames), dtype=np.float64) + max(int(reader.first_frame) - 1, 0)
    source = Source.from_wide("C3D", names, clock, frames[..., :3].transpose(1, 0, 2))
    source.counts_frames, source.markers = True, True
    source.rate = float(f"{float(reader.point_rate):.7g}")
    source.unit = length_unit("".join(_texts(reader, "UNITS")))
    # The axis that points up the screen is the nearest thing to a vertical that C3D records.
    screen_up = "".join(_texts(reader, "Y_SCREEN")).lower().lstrip("+")
    source.up, source.handedness = screen_up if screen_up in ("x", "y") else "z", "right"
    computed = {name for kind in _NOT_POSITIONS for name in _texts(reader, kind)}
    source.preferred = [name for name in source.names if name not in computed]
    if len(frames) < reader.frame_count:
        source.notes.append(
            f"The header promises {reader.frame_count:,} frames; {len(frames):,} were read."
        )
    return source


def _texts(reader: Any, name: str) -> list[str]:
    parameter = reader.get(f"POINT:{name}")
    if parameter is None or not parameter.bytes:
        return []
    many = len(parameter.dimensions) > 1
    texts = np.ravel(parameter.string_array) if many else [parameter.string_value]
    return [str(text).strip("\0 ") for text in texts]
