"""What the names of a table's columns mean."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from vrlab.core.errors import InputError, suggest
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.source import some_of

_LENGTH_UNITS = {
    spelling: unit
    for unit, prefix in (("m", ""), ("cm", "centi"), ("mm", "milli"))
    for spelling in (unit, *(prefix + word for word in ("meter", "metre", "meters", "metres")))
}
_FOREIGN_UNITS = {"px", "pixel", "pixels", "in", "inch", "inches", "ft", "feet", "km", "dm"}
_TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), "us"),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanoseconds"), "ns"),
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_BRACKETS = re.compile(r"\s*[(\[]\s*(?:in\s+)?([^()\[\]]*?)\s*[)\]]$")
_SUFFIX = re.compile(r"(?:[\s_]in)?[\s_/.]([^\W\d_]+)$")
_PLACE_WORDS = r"positions?|pos|coordinates?|coords?|location|loc|translation|unity|world"
_PLACE = re.compile(rf"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{_PLACE_WORDS})(?![a-z])")
_NOT_PLACES = {
    *("rot", "rotation", "quat", "quaternion", "euler", "ori", "orientation", "angle", "ang"),
    *("vel", "velocity", "speed", "acc", "accel", "acceleration", "gyro", "force", "scale"),
    *("gaze", "dir", "direction", "forward", "fwd", "heading", "error", "err", "std", "delta"),
}
_DERIVED_LETTERS = {"v", "a", "q", "r", "d", "f", "w", "e"}  # vx beside x
_WALKER_WORDS = (
    *("walker", "pers", "person", "ped", "pedestrian", "agent", "track", "participant", "subject"),
    *("body", "object", "marker", "tag", "player", "individual", "particle"),
)
_ROLE_NAMES = {
    "id": (
        "id",
        *(word + end for word in _WALKER_WORDS for end in ("id", "", "name", "no", "number")),
        *("pid", "name", "label"),
    ),
    "time": ("time", "t", "timestamp", "times", "seconds", "sec", "elapsed", "ms", "zeit", "temps"),
    "frame": (
        *("frame", "fr", "frames", "frameid", "framenumber", "frameno", "framenr", "framenum"),
        *("frameindex", "frameidx", "framecount", "sample", "step", "timestep"),
    ),
    "tracked": ("tracked", "istracked", "valid", "isvalid"),
}


@dataclass
class Layout:
    """Columns by their index."""

    points: list[tuple[str, tuple[int, ...]]] = field(default_factory=list)  # name; x, y (, z)
    roles: dict[str, int] = field(default_factory=dict)  # id, time, frame, tracked
    further_ids: list[int] = field(default_factory=list)  # that tell walkers apart together


def length_unit(word: str) -> str | None:
    return _LENGTH_UNITS.get(word.strip("()[] ").casefold())


def time_unit(word: str) -> str | None:
    return _TIME_UNITS.get(word.strip("()[] ").casefold())


def split_unit(name: str) -> tuple[str, str]:
    """`x (mm)`, `x/mm` or `x_mm` as the bare name and the unit. Only whole words count."""
    name = unicodedata.normalize("NFKC", name[:200]).strip("#% \ufeff")
    for pattern in (_BRACKETS, _SUFFIX):
        if (found := pattern.search(name)) and found.start():
            word = found[1].casefold()
            if word in _LENGTH_UNITS or word in _TIME_UNITS or word in _FOREIGN_UNITS:
                return name[: found.start()], word
    return name, ""


def words_of(name: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(name)]


def recognise_columns(names: Sequence[str]) -> Layout:
    bare = [split_unit(name)[0] for name in names]
    joined = ["".join(words_of(name)) for name in bare]
    layout = Layout(points=find_points(bare))
    for role, known in _ROLE_NAMES.items():
        if name := next((name for name in known if name in joined), None):
            layout.roles[role] = joined.index(name)
    if "time" not in layout.roles:
        taken = {*layout.roles.values(), *(c for _, columns in layout.points for c in columns)}
        for column, name in enumerate(bare):
            words = set(words_of(name))
            timely = words & {"time", "timestamp", "t"} or joined[column].startswith("time")
            if timely and column not in taken and not words & {"delta", "code", "scale"}:
                layout.roles["time"] = column
                break
    return layout


def apply_named_columns(layout: Layout, names: Sequence[str], options: ReadOptions) -> Layout:
    """Put the user's choices in place of what was recognised."""

    def find(role: str, given: str) -> dict[str, int]:
        return _find_named(given, names, f"{options.flag('columns')} {role}={given}")

    wanted, further = dict(options.columns), []
    if "id" in wanted and wanted["id"] not in names:
        wanted["id"], *others = wanted["id"].split("+")
        further = [column for other in others for column in find("id", other).values()]
    chosen = {role: find(role, given) for role, given in wanted.items()}
    roles = dict(layout.roles)
    if "frame" in chosen and "time" not in chosen:
        roles.pop("time", None)
    named = {column for found in chosen.values() for column in found.values()}
    roles = {role: column for role, column in roles.items() if column not in named}
    roles |= {role: next(iter(chosen[role].values())) for role in chosen if role in _ROLE_NAMES}
    axes = [chosen[axis] for axis in "xyz" if axis in chosen]
    if not axes:
        return Layout(layout.points, roles, further)
    points = [
        (name, tuple(axis[name] for axis in axes))
        for name in axes[0]
        if all(name in axis for axis in axes)
    ]
    if "x" not in chosen or "y" not in chosen or not points:
        raise InputError(f"{options.flag('columns')} must name both x and y of each walker.")
    return Layout(points, roles, further)


def _find_named(given: str, names: Sequence[str], flag: str) -> dict[str, int]:
    """Columns by the part of their name that `*` stands for."""
    wanted = given.strip().casefold()
    folded = [name.casefold() for name in names]
    for spellings in (folded, [split_unit(name)[0] for name in folded]):
        if wanted in spellings:
            return {"": spellings.index(wanted)}
    if wanted.isdecimal():
        if len(wanted) > 9 or not 1 <= int(wanted) <= len(names):
            raise InputError(f"{flag}: the columns are numbered from 1 to {len(names)}.")
        return {"": int(wanted) - 1}
    before, star, after = wanted.partition("*")
    found = {
        names[column][len(before) : len(name) - len(after)]: column
        for column, name in enumerate(folded)
        if star and name.startswith(before) and name.endswith(after)
    }
    if found:
        return found
    known = [name for name in names if name]
    if not known:
        raise InputError(f"{flag}: the file has no header, so give the column's number.")
    hint = suggest(given, known) if len(known) <= 40 else f"It has {some_of(known)}."
    raise InputError(f"{flag}: there is no such column. {hint}")


def find_points(names: Sequence[str]) -> list[tuple[str, tuple[int, ...]]]:
    """Columns whose names differ only in an x, a y and perhaps a z."""
    folded = [name.lower() for name in names]
    unused: dict[str, list[int]] = {}
    for column in reversed(range(len(names))):
        unused.setdefault(folded[column], []).append(column)
    found = []
    for column, name in enumerate(folded):
        for at in (match.start() for match in re.finditer("x", name)):
            y, z, w = (unused.get(name[:at] + axis + name[at + 1 :]) for axis in "yzw")
            if y:
                columns = (column, y.pop(), z.pop()) if z else (column, y.pop())
                before, after = names[column][:at], names[column][at + 1 :]
                stem = _PLACE.sub("", f"{before} {after}").strip(" _.:-/()[]")
                if not w and "'" not in after and not _NOT_PLACES.intersection(words_of(stem)):
                    found.append((stem, columns))
                break
    stems = {tuple(words_of(stem)) for stem, _ in found}
    stems |= {()} if stems & {("p",), ("t",)} else set()
    return [(stem, columns) for stem, columns in found if not _is_derived(stem, stems)]


def find_unpaired(names: Sequence[str], layout: Layout) -> list[str]:
    """Columns that are named like one walker's x or y, but lack the other."""
    bare = [words_of(split_unit(name)[0]) for name in names]
    known = {tuple(words) for words in bare}
    read = {column for _, columns in layout.points for column in columns}
    swap = {"x": "y", "y": "x"}
    return [
        names[column]
        for column, words in enumerate(bare)
        if column not in read
        and not _NOT_PLACES.intersection(words)
        and len(swap.keys() & words) == 1
        and tuple(swap.get(word, word) for word in words) not in known
    ]


def _is_derived(stem: str, stems: set[tuple[str, ...]]) -> bool:
    words = words_of(stem)
    return any(
        word in _DERIVED_LETTERS and (*words[:at], *words[at + 1 :]) in stems
        for at, word in enumerate(words)
    )
