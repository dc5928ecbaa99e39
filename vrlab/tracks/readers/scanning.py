"""Splitting delimited text into numbers, in one compiled pass.

pandas' parser alone takes longer than this plus all the filtering, and it does not tell which
line a damaged row was on.
"""

import numpy as np
from numpy.typing import NDArray

from vrlab.core.arrays import Array
from vrlab.tracks.compiling import inlined, tight_loop

EMPTY, NUMBER, TEXT = 0, 1, 2
_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _ZERO, _NINE, _E = b'\t\n "#+-09e'
_POWERS = np.array([10.0**power for power in range(309)])

Bytes = NDArray[np.uint8]


@tight_loop
def scan(
    data: Bytes, delimiter: int, decimal: int, values: Array, kinds: Bytes, rows: NDArray[np.int32]
) -> int:
    """Fill `values` and `kinds`, (columns, lines), and return the number of rows.

    `data` ends with a newline. A space as the delimiter stands for any run of blanks. Comments
    and empty rows are passed over. A text cell's value is a hash of its text. `rows` gets each
    row's first byte, line index, number of cells, and number of cells up to the last filled one.
    """
    width, spaced = len(values), delimiter == _SPACE
    at = row = line = 0
    while at < len(data):
        first, column, filled = at, 0, 0
        while True:
            value, end = _read_number(data, at, decimal)
            if end > at and column < width and _byte(data, end) == delimiter:  # most cells
                values[np.uintp(column), np.uintp(row)] = value
                kinds[np.uintp(column), np.uintp(row)] = NUMBER
                column = filled = column + 1
                at = end + 1
                continue
            if end == at:
                at = _skip_to_cell(data, at, delimiter, column == 0)
            if spaced and _byte(data, at) == _NEWLINE:
                break
            quoted = _byte(data, at) == _QUOTE
            start = at + quoted
            if start >= end:
                value, end = _read_number(data, start, decimal)
            at, kind = end, (NUMBER if end > start else EMPTY)
            while True:
                byte = _byte(data, at)
                if byte == _NEWLINE or (byte == delimiter and not quoted):
                    break
                if quoted:
                    if byte == _QUOTE:
                        quoted = _byte(data, at + 1) == _QUOTE
                        at += 1
                        if not quoted:
                            continue
                elif spaced and byte == _TAB:
                    break
                at += 1
                if byte > _SPACE:
                    kind, end = TEXT, at
            if kind != EMPTY:
                filled = column + 1
                if column < width:
                    values[column, row] = value if kind == NUMBER else _hash(data, start, end)
                    kinds[column, row] = kind
            column += 1
            if _byte(data, at) == _NEWLINE:
                break
            at += 1
        if filled:
            rows[0, row], rows[1, row], rows[2, row], rows[3, row] = first, line, column, filled
            row += 1
        at += 1
        line += 1
    return row


@inlined
def _byte(data: Bytes, at: int) -> int:
    return data[np.uintp(at)]  # an unsigned index is not checked for counting from the end


@inlined
def _digit(data: Bytes, at: int) -> int:
    """Negative for anything else."""
    byte = _byte(data, at)
    return byte - _ZERO if byte <= _NINE else -1


@inlined
def _skip_to_cell(data: Bytes, at: int, delimiter: int, starts_row: bool) -> int:
    """Past blanks, and past a comment that fills the row."""
    byte = _byte(data, at)
    while byte <= _SPACE and byte != _NEWLINE and (byte != _TAB or delimiter != _TAB):
        at += 1
        byte = _byte(data, at)
    if starts_row and byte == _HASH and _digit(data, at + 1) < 0:
        while _byte(data, at) != _NEWLINE:
            at += 1
    return at


@inlined
def _read_number(data: Bytes, start: int, decimal: int) -> tuple[float, int]:
    """The number at `start` and the place after it; `start` itself if there is none."""
    at = start
    negative = _byte(data, at) == _MINUS
    if negative or _byte(data, at) == _PLUS:
        at += 1
    mantissa, first = 0, at
    while _digit(data, at) >= 0:
        mantissa = mantissa * 10 + _digit(data, at)
        at += 1
    digits, exponent = at - first, 0
    if _byte(data, at) == decimal:
        at = point = at + 1
        while _digit(data, at) >= 0:
            mantissa = mantissa * 10 + _digit(data, at)
            at += 1
        digits, exponent = digits + at - point, point - at
    if digits == 0:
        return 0.0, start
    if digits > 18:  # the mantissa may have overflowed
        mantissa = 0
        for place in range(first, at):
            if _byte(data, place) != decimal:
                if mantissa < 10**17:
                    mantissa = mantissa * 10 + _digit(data, place)
                else:
                    exponent += 1
    if _byte(data, at) | 32 == _E:
        sign = -1 if _byte(data, at + 1) == _MINUS else 1
        ahead = at + (2 if sign < 0 or _byte(data, at + 1) == _PLUS else 1)
        power = 0
        while _digit(data, ahead) >= 0:
            power = min(power * 10 + _digit(data, ahead), 9999)
            at = ahead = ahead + 1
        exponent += sign * power
    scale = _POWERS[min(abs(exponent), 308)]
    value = mantissa / scale if exponent < 0 else mantissa * scale
    return (-value if negative else value), at


@tight_loop
def _hash(data: Bytes, start: int, end: int) -> float:
    """FNV-1a, cut to what a float holds exactly."""
    state = np.uint64(0xCBF29CE484222325)
    for at in range(start, end):
        state = (state ^ np.uint64(_byte(data, at))) * np.uint64(0x100000001B3)
    return float(np.int64((state ^ (state >> np.uint64(32))) & np.uint64(2**52 - 1)))
