from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrlab.core.errors import InputError
from vrlab.recording.crowd_file import encode_chunk, read_crowd, take_rows
from vrlab.stimulus.types import CrowdMotion


def random_motion(seed, rows, bodies):
    """Plain for its first half; then decoupled, scaled, partly hidden and partly absent."""
    random, half = np.random.default_rng(seed), rows // 2
    position = random.normal(0, 10, (rows, bodies, 2))
    specified, scale = position.copy(), np.ones((rows, bodies))
    visible = np.ones((rows, bodies), dtype=bool)
    specified[half:] += 1
    scale[half:] = 1.5
    visible[half:] = random.random((rows - half, bodies)) < 0.5
    position[~visible] = np.nan
    heading, speed, phase = random.normal(0, 3, (3, rows, bodies))
    time = np.sort(random.random(rows))
    return CrowdMotion(time, position, specified, heading, speed, phase, scale, visible)


def chunks_of(motion, size, packed):
    starts = range(0, len(motion.time), size)
    return [encode_chunk(take_rows(motion, slice(at, at + size)), packed=packed) for at in starts]


@given(st.integers(0, 999), st.integers(1, 30), st.integers(0, 5), st.integers(1, 9), st.booleans())
def test_a_crowd_reads_back_to_single_precision(tmp_path_factory, seed, rows, bodies, size, packed):
    motion, path = random_motion(seed, rows, bodies), tmp_path_factory.getbasetemp() / "crowd.bin"
    path.write_bytes(b"".join(chunks_of(motion, size, packed)))
    read = read_crowd(path, bodies=bodies, whole=True)
    np.testing.assert_array_equal(read.time, motion.time)
    for field in fields(CrowdMotion)[1:]:
        expected = getattr(motion, field.name).astype(np.float32)
        np.testing.assert_array_equal(getattr(read, field.name), expected)


def test_a_file_cut_at_any_byte_gives_its_whole_chunks(tmp_path):
    chunks, path = chunks_of(random_motion(0, 6, 1), 2, True), tmp_path / "crowd.bin"
    content, ends = b"".join(chunks), np.cumsum([len(chunk) for chunk in chunks])
    for size in range(len(content)):
        path.write_bytes(content[:size])
        assert len(read_crowd(path, bodies=1, whole=False).time) == 2 * (ends <= size).sum()


def test_a_flipped_bit_is_found(tmp_path):
    content = bytearray(b"".join(chunks_of(random_motion(0, 6, 2), 2, False)))
    content[-9] ^= 1
    (tmp_path / "crowd.bin").write_bytes(content)
    with pytest.raises(InputError, match="damaged from byte"):
        read_crowd(tmp_path / "crowd.bin", bodies=2, whole=True)
