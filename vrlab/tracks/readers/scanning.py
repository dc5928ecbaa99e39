"""Splitting delimited text into numbers, in one compiled pass.

pandas' parser alone takes longer than this plus all the filtering, and it does not tell which
line a damaged row was on.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from vrlab.core.arrays import Array, IntArray

EMPTY, NUMBER, TEXT = 0, 1, 2
_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _ZERO, _NINE, _E = b'\t\n "#+-09e'
_POWERS = np.array([10.0**power for power in range(309)])

Bytes = NDArray[np.uint8]


@njit(cache=True, nogil=True)
def scan(
    data: Bytes, delimiter: int, decimal: int, values: Array, kinds: Bytes, rows: IntArray
) -> int:
    """Fill `values` and `kinds`, (lines, columns), and return the number of rows.

    `data` ends with a newline. A space as the delimiter stands for any run of blanks. Comments
    and empty rows are passed over. A text cell's value is a hash of its text. `rows` gets each
    row's first byte, line index, number of cells, and number of cells up to the last filled one.
    """
    width, spaced = values.shape[1], delimiter == _SPACE
    other_delimiter = _TAB if spaced else delimiter
    at = row = line = 0
    while at < len(data):
        first, column, filled = at, 0, 0
        while True:
            while data[at] == _SPACE or (data[at] == _TAB and delimiter != _TAB):
                at += 1
            if column == 0 and data[at] == _HASH and not _ZERO <= data[at + 1] <= _NINE:
                while data[at] != _NEWLINE:
                    at += 1
            if spaced and data[at] == _NEWLINE:
                break
            quoted = data[at] == _QUOTE
            start = at = at + quoted
            value, at = _read_number(data, at, decimal)
            kind, end = (NUMBER if at > start else EMPTY), at
            while True:
                byte = data[at]
                if byte == _NEWLINE:
                    break
                if quoted:
                    if byte == _QUOTE:
                        quoted = data[at + 1] == _QUOTE
                        at += 1
                        if not quoted:
                            continue
                elif byte == delimiter or byte == other_delimiter:  # noqa: SIM109
                    break
                at += 1
                if byte > _SPACE:
                    kind, end = TEXT, at
            if kind != EMPTY:
                filled = column + 1
                if column < width:
                    values[row, column] = value if kind == NUMBER else _hash(data, start, end)
                    kinds[row, column] = kind
            column += 1
            if data[at] == _NEWLINE:
                break
            at += 1
        if filled:
            rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = first, line, column, filled
            row += 1
        at += 1
        line += 1
    return row


@njit(cache=True, nogil=True, inline="always")
def _read_number(data: Bytes, start: int, decimal: int) -> tuple[float, int]:
    """The number at `start` and the place after it; `start` itself if there is none."""
    at = start
    negative = data[at] == _MINUS
    if negative or data[at] == _PLUS:
        at += 1
    mantissa = exponent = 0
    first = at
    while data[at] >= _ZERO and data[at] <= _NINE:
        if mantissa < 10**17:
            mantissa = mantissa * 10 + (data[at] - _ZERO)
        else:
            exponent += 1
        at += 1
    if data[at] == decimal:
        at += 1
        first += 1
        while data[at] >= _ZERO and data[at] <= _NINE:
            if mantissa < 10**17:
                mantissa = mantissa * 10 + (data[at] - _ZERO)
                exponent -= 1
            at += 1
    if at == first:
        return 0.0, start
    if data[at] | 32 == _E:
        sign = -1 if data[at + 1] == _MINUS else 1
        ahead = at + (2 if sign < 0 or data[at + 1] == _PLUS else 1)
        power = 0
        while data[ahead] >= _ZERO and data[ahead] <= _NINE:
            power = min(power * 10 + (data[ahead] - _ZERO), 9999)
            at = ahead = ahead + 1
        exponent += sign * power
    scale = _POWERS[min(abs(exponent), 308)]
    value = mantissa / scale if exponent < 0 else mantissa * scale
    return (-value if negative else value), at


@njit(cache=True, nogil=True)
def _hash(data: Bytes, start: int, end: int) -> float:
    """FNV-1a, cut to what a float holds exactly."""
    state = np.uint64(0xCBF29CE484222325)
    for at in range(start, end):
        state = (state ^ np.uint64(data[at])) * np.uint64(0x100000001B3)
    return float((state ^ (state >> np.uint64(32))) & np.uint64(2**52 - 1))
