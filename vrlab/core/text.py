"""Reading users' text files, however their editor saved them."""

import codecs
from pathlib import Path

from vrlab.core.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, *, max_bytes: int) -> bytes:
    """The file's content, or an error that says why it cannot be had."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file in it.", file=path)
        with path.open("rb") as stream:
            size = path.stat().st_size
            too_large = size > max_bytes
            # Reading allocates what is asked for; only a pipe or a growing file exceeds its size.
            content = b"" if too_large else stream.read(size + 1)
            if len(content) > size:
                content += stream.read(max_bytes - size)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and folder.", file=path) from None
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror}). Close it in other programs and check "
            "its permissions.",
            file=path,
        ) from None
    if too_large or len(content) > max_bytes:
        raise InputError(
            f"is larger than the limit of {max_bytes / 1e6:.3g} MB for this kind of file. "
            "Check that it is the right file, or split it.",
            file=path,
        )
    return content


def decode_text(content: bytes, *, file: Path | str) -> tuple[str, str]:
    """The text, with `\\n` line ends, and the name of its encoding.

    Text that is neither marked nor valid UTF-8 is read as Windows-1252; callers for whom
    the letters matter should tell the user when that name comes back.
    """
    encoding = _declared_encoding(content)
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            encoding = "cp1252"
            text = content.decode(encoding, errors="replace")
    except UnicodeDecodeError as error:
        raise InputError(
            f"is marked as {encoding} but byte {error.start} is not. Save it again as UTF-8.",
            file=file,
        ) from None
    if "\0" in text[:4096]:
        raise InputError("is not a text file. Save or export it as UTF-8 text.", file=file)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text, encoding or "utf-8"


def read_text(path: Path, *, max_bytes: int) -> str:
    """The file's text, with `\\n` line ends."""
    return decode_text(read_bytes(path, max_bytes=max_bytes), file=path)[0]


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
    even, odd = content[:512:2], content[1:512:2]
    if odd and odd.count(0) > 0.8 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even and even.count(0) > 0.8 * len(even) and 0 not in odd:
        return "utf-16-be"
    return None
