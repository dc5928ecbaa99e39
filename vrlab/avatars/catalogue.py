"""Which avatars there are, and their measurements, without opening any model file."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from vrlab.core.bundled import bundled_folder
from vrlab.core.errors import InputError
from vrlab.core.text import read_text

FOLDER_VARIABLE = "VRLAB_AVATARS"
INDEX_NAME = "index.json"
INDEX_VERSION = 1

Sex = Literal["female", "male", "unspecified"]


@dataclass(frozen=True)
class Avatar:
    """One person, measured standing and shod, in metres."""

    name: str
    sex: Sex
    height: float
    width: float  # from side to side, arms included
    leg_length: float  # from the ground to the hip joints
    path: Path


def load_catalogue() -> dict[str, Avatar]:
    """Every avatar by name: the bundled ones, then the lab's own."""
    return _bundled() | _own(os.environ.get(FOLDER_VARIABLE, ""))


def own_digest(avatar: Avatar) -> str:
    """Tells a lab's own character from a later one of its name. Empty for a bundled one."""
    if _bundled().get(avatar.name) is avatar or not avatar.path.is_file():
        return ""
    return _digest(avatar.path, avatar.path.stat().st_mtime_ns)


def changed_avatars(digests: Mapping[str, str]) -> list[str]:
    """Of the names, those whose `own_digest` is no longer as given."""
    catalogue = load_catalogue()
    return [
        name
        for name, digest in digests.items()
        if digest and (name not in catalogue or own_digest(catalogue[name]) != digest)
    ]


@cache
def _digest(path: Path, modified: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def own_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or Path.home() / ".vrlab" / "avatars")


def own_avatars() -> dict[str, Avatar]:
    return read_index(own_folder()) if (own_folder() / INDEX_NAME).exists() else {}


def save_own(avatars: Iterable[Avatar]) -> None:
    write_index(own_folder(), avatars)
    _own.cache_clear()


@cache
def _own(folder_setting: str) -> dict[str, Avatar]:
    """Read once for each setting, as every trial's casting asks for it."""
    return own_avatars()


@cache
def _bundled() -> dict[str, Avatar]:
    return read_index(bundled_folder("avatars"))


def read_index(folder: Path) -> dict[str, Avatar]:
    """The avatars that a folder's index lists. Each one's model is `<name>.glb` beside it."""
    path = folder / INDEX_NAME
    text = read_text(path, max_bytes=10_000_000)
    try:
        index = json.loads(text)
        version = int(index["version"])
        if version <= INDEX_VERSION:
            return {
                entry["name"]: Avatar(**entry, path=folder / f"{entry['name']}.glb")
                for entry in index["avatars"]
            }
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"is not an avatar index ({error}). Restore it from a copy.", file=path
        ) from None
    raise InputError(
        f"has format version {version}, and this vrlab reads up to {INDEX_VERSION}. Update vrlab.",
        file=path,
    )


def write_index(folder: Path, avatars: Iterable[Avatar]) -> None:
    entries = [
        {key: value for key, value in asdict(avatar).items() if key != "path"} for avatar in avatars
    ]
    text = json.dumps({"version": INDEX_VERSION, "avatars": entries}, indent=1)
    draft = folder / f"{INDEX_NAME}.new"
    draft.write_text(text + "\n", encoding="utf-8", newline="\n")
    draft.replace(folder / INDEX_NAME)
