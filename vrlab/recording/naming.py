"""Where a participant's session is kept. An ID is used as typed, or refused."""

import re
import unicodedata
from pathlib import Path

from vrlab.core.errors import InputError

_MAX_LENGTH = 60
_FORBIDDEN = '<>:"/\\|?*'
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.I)


def check_participant(participant: str) -> None:
    """Refuse an ID that could not be a folder's name on every system."""
    problem = _problem(participant)
    if problem:
        shown = "".join(letter if letter.isprintable() else "?" for letter in participant[:80])
        raise InputError(
            f'The participant ID "{shown}" cannot be used: {problem}. It names the session\'s '
            "folder, which must open on any computer. Choose an ID like P07."
        )


def protocol_folder(out: Path, protocol: str) -> Path:
    name = protocol
    if _problem(name):
        name = "protocol-" + re.sub(r"[^\w-]", "_", protocol)[:40]
    return out / name


def session_folder(out: Path, *, protocol: str, participant: str) -> Path:
    check_participant(participant)
    parent = protocol_folder(out, protocol)
    for other in parent.iterdir() if parent.is_dir() else ():
        # Some file systems respell accents in a name; the session's own record settles those.
        name, typed = (unicodedata.normalize("NFC", text) for text in (other.name, participant))
        if name == typed:
            return other
        if name.casefold() == typed.casefold():
            raise InputError(
                f'participant "{participant}" differs from "{other.name}" only in letter case, '
                f'and Windows would mix their files. Type "{other.name}" to resume that '
                "session, or choose another ID.",
                file=parent,
            )
    return parent / participant


def _problem(name: str) -> str:
    if not name.strip():
        return "it is empty"
    if len(name) > _MAX_LENGTH:
        return f"it is longer than {_MAX_LENGTH} characters"
    for letter in name:
        if letter in _FORBIDDEN:
            return f"it contains {letter}"
        if not letter.isprintable():
            return f"it contains the invisible character U+{ord(letter):04X}"
    if name != name.strip(" ."):
        return "it begins or ends with a space or a dot"
    if _DEVICE_NAME.fullmatch(name):
        return "Windows keeps that name for a device"
    return ""
