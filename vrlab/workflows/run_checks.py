"""Slips in starting a session: what is refused, and what is only told."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from vrlab.avatars.catalogue import changed_avatars
from vrlab.core.errors import InputError
from vrlab.core.yaml_files import read_yaml
from vrlab.protocol.protocol import Protocol
from vrlab.recording import layout
from vrlab.recording.reading import read_fingerprint
from vrlab.recording.store import SessionStore


def refuse_kept_copy(protocol: Protocol) -> None:
    """Under its kept name it would start a new study, not resume the session."""
    if protocol.path.name == layout.PROTOCOL and protocol.path.with_name(layout.SESSION).is_file():
        study = protocol.path.resolve().parents[1].name
        raise InputError(
            f"is the copy that a session keeps. Copy it out of that folder as {study}.yaml, with "
            "any files that it names, and run that.",
            file=protocol.path,
        )


def check_resume(store: SessionStore, protocol: Protocol, participant: str) -> None:
    if (record := store.record) is None:
        return
    if len({unicodedata.normalize("NFC", name) for name in (participant, record.participant)}) > 1:
        store.refuse(
            f'it is participant "{record.participant}"\'s, whatever its folder is called',
            "give the folder that name again and use that ID",
        )
    if protocol.fingerprint != record.fingerprint:
        copy = store.folder / layout.PROTOCOL
        if keys := _changed_keys(protocol, copy):
            store.refuse(
                f"the protocol has changed since it began, under {keys}",
                f"copy {copy} over {protocol.path}",
            )
    shown = {b.avatar: b.avatar_digest for one in record.attempts for b in one.scenery.bodies}
    for name in changed_avatars(shown):
        store.refuse(
            f'the avatar "{name}" has been replaced or removed since it began',
            "add the first character again under that name, with the same options",
        )


def notices_for_new(folder: Path, protocol: Protocol) -> Iterator[str]:
    """Each may be meant, so neither stops the session."""
    others = [path for path in folder.parent.iterdir() if (path / layout.SESSION).is_file()]
    for other in others:
        if _without_zeros(other.name) == _without_zeros(folder.name):
            yield (
                f'NOTE: this starts a new participant "{folder.name}", though there is also '
                f'"{other.name}". If you meant to resume that one, quit now.'
            )
    latest = max(others, key=lambda path: (path / layout.SESSION).stat().st_mtime, default=None)
    if latest and read_fingerprint(latest) not in ("", protocol.fingerprint):
        keys = _changed_keys(protocol, latest / layout.PROTOCOL)
        yield (
            f'NOTE: the protocol is not the one that "{latest.name}" walked: it differs '
            f"{f'under {keys}' if keys else 'in a file that it names'}. If that is a slip, quit "
            "now; vrlab analyze will join them only with --pool."
        )


def _changed_keys(protocol: Protocol, copy: Path) -> str:
    now = protocol.groups[0][0].settings.document.data
    with suppress(InputError):
        then = read_yaml(copy).data
        return ", ".join(f'"{key}"' for key in now | then if now.get(key) != then.get(key))
    return ""


def _without_zeros(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", name.casefold())
