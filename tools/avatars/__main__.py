"""Build the bundled avatars: `python -m tools.avatars`, from the top of the repository."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.avatars.assemble import make_character
from tools.avatars.cast import CAST
from tools.avatars.makehuman import MakeHuman, fetch_wheel
from vrlab.avatars.catalogue import Avatar, write_index
from vrlab.avatars.character_file import read_character, write_character
from vrlab.core.bundled import bundled_folder
from vrlab.core.errors import suggest

CREDIT = "CC0 1.0. Made from the MakeHuman project's CC0 base mesh, morph targets and rig."


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.avatars", description=__doc__)
    parser.add_argument("names", nargs="*", help="build only these, such as woman-03")
    parser.add_argument("--out", type=Path, default=bundled_folder("avatars"))
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path(tempfile.gettempdir()) / "vrlab-makehuman",
        help="where the downloaded MakeHuman data is kept",
    )
    options = parser.parse_args()
    known = [person.name for person in CAST]
    for name in options.names:
        if name not in known:
            parser.error(f'there is nobody called "{name}". {suggest(name, known)}')

    source = MakeHuman(fetch_wheel(options.cache))
    options.out.mkdir(parents=True, exist_ok=True)
    for person in CAST:
        if person.name in (options.names or known):
            path = options.out / f"{person.name}.glb"
            character = make_character(source, person)
            write_character(path, character, credit=CREDIT)
            counts = ", ".join(str(len(detail.triangles)) for detail in character.details)
            print(f"{path.name}: {counts} triangles, {path.stat().st_size // 1000} kB", flush=True)
    write_index(options.out, _measure(options.out))


def _measure(folder: Path) -> Iterator[Avatar]:
    for person in CAST:
        if (path := folder / f"{person.name}.glb").exists():
            saved = read_character(path)
            sizes = (round(size, 3) for size in (saved.height, saved.width, saved.leg_length))
            yield Avatar(person.name, person.sex, *sizes, path)


if __name__ == "__main__":
    main()
