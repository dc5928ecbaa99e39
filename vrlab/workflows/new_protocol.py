"""Copying a protocol, for a lab to edit."""

import re
import shutil
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.core.text import decode_text
from vrlab.protocol.json_schema import SCHEMA_COMMENT, SCHEMA_NAME, format_schema
from vrlab.protocol.loading import bundled_protocols, load_protocol

# Protocols travel between machines, so Windows' rules for names hold everywhere.
_UNPORTABLE = re.compile(r'[<>:"\\|?*\x00-\x1f]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|^\.', re.I)


def copy_protocol(name: str, *, original: str) -> list[Path]:
    """Write NAME.yaml, then the files that it names and the editors' schema. Returns them."""
    target = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    if not name.strip() or _UNPORTABLE.search(target.name):
        raise InputError(f'"{name}" cannot be a file\'s name. Use letters, digits and "-".')
    if target.stem.lower() in bundled_protocols():
        raise InputError(
            f'"{target.stem}" is the name of a bundled protocol. Choose another, as in: '
            f"vrlab new my-{target.stem} --from {target.stem}"
        )
    if target.exists():
        raise InputError("exists already, and is left as it is. Choose another name.", file=target)
    protocol = load_protocol(original)
    copies = _missing_companions(protocol.companions, target.parent)
    text = decode_text(protocol.source, file=protocol.path)[0]
    if "yaml-language-server:" not in text:
        text = f"{SCHEMA_COMMENT}\n{text}"

    target.parent.mkdir(parents=True, exist_ok=True)
    for copy, source in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    schema = target.parent / SCHEMA_NAME
    schema.write_text(format_schema(), encoding="utf-8", newline="\n")
    with target.open("x", encoding="utf-8") as stream:
        stream.write(text)
    return [target, *copies, schema]


def _missing_companions(companions: dict[str, Path], folder: Path) -> dict[Path, Path]:
    copies = {}
    for name, source in companions.items():
        copy = folder / name.replace("\\", "/")
        if copy.is_file() and copy.read_bytes() == source.read_bytes():
            continue
        if copy.exists() or not copy.resolve().is_relative_to(folder.resolve()):
            raise InputError(
                f'the protocol names "{name}", which from the new folder would be another file. '
                "Make the copy beside the original.",
                file=source,
            )
        copies[copy] = source
    return copies
