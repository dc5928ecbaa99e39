"""The flags that every command which reads trajectory files shares."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from vrlab.core.errors import InputError
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.tracks.options import ReadOptions

Command = Callable[..., None]


def with_option_groups(**groups: Callable[..., object]) -> Callable[[Command], Command]:
    """Give a command each group's parameters as flags, and call it with what the groups build."""
    flags = {name: inspect.signature(build).parameters for name, build in groups.items()}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            built = {
                name: build(**{flag: given.pop(flag) for flag in flags[name]})
                for name, build in groups.items()
            }
            command(**given, **built)

        own = inspect.signature(command, eval_str=True).parameters
        parameters = [parameter for name, parameter in own.items() if name not in groups]
        parameters += [parameter for group in flags.values() for parameter in group.values()]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _reading(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Trajectory files")


def _crowd(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Real pairs and crowds")


def reading_options(
    *,
    rate: Annotated[
        float | None,
        _reading("--rate", "HZ", "Frames a second. A file with its own times is resampled to it."),
    ] = None,
    unit: Annotated[str | None, _reading("--unit", "m|cm|mm", "The unit of the positions.")] = None,
    up: Annotated[str | None, _reading("--up", "x|y|z", "The file's axis that points up.")] = None,
    handedness: Annotated[
        str | None,
        _reading("--handedness", "right|left", "Of the file's axes; Unity and Unreal are left."),
    ] = None,
    time_unit: Annotated[
        str | None, _reading("--time-unit", "UNIT", "Of the times: s, ms, us, ns or ticks (.NET).")
    ] = None,
    columns: Annotated[
        list[str] | None,
        _reading(
            "--columns",
            "ROLE=COLUMN,...",
            "Columns by name or number, as in id=Who,time=2,x=East,y=North. Roles: id, time, "
            "frame, x, y, z, tracked. In a wide table * stands for the walker: x=*_east.",
        ),
    ] = None,
    merge: Annotated[
        list[str] | None,
        _reading(
            "--merge",
            "HEAD=MARKER,...",
            "Make one head of several markers, as in ann=LFHD,RFHD; repeat for each head. "
            '"*=*:??HD" makes a head for each subject.',
        ),
    ] = None,
    walkers: Annotated[
        list[str] | None,
        _reading("--walkers", "ID,...", "Read only these walkers or markers; * matches any text."),
    ] = None,
) -> ReadOptions:
    heads: dict[str, tuple[str, ...]] = {}
    for given in merge or ():
        head, _, markers = given.rpartition("=")
        head = head.strip() or "head"
        if not _items([markers]) or head in heads:
            raise InputError(
                f'--merge is "{given}"; give each head a name of its own and its markers, as in '
                "--merge ann=LFHD,RFHD."
            )
        heads[head] = _items([markers])
    return ReadOptions(
        rate, unit, up, handedness, time_unit, _roles(columns), heads, _items(walkers)
    )


def crowd_options(
    *,
    focal: Annotated[
        list[str] | None,
        _crowd(
            "--focal",
            "WHO",
            "Whom the models stand in for: rearmost, central, each, or ids. Default: the "
            "rearmost of a group, and each walker in single file or passing through.",
        ),
    ] = None,
    pair: Annotated[
        list[str] | None,
        _crowd(
            "--pair",
            "LEADER,FOLLOWER",
            "Who follows whom; repeat for more pairs. Default: found from the paths.",
        ),
    ] = None,
    segment: Annotated[
        float | None,
        _crowd(
            "--segment", "SECONDS", "Length of a segment. Default: 10, or as long as most stay."
        ),
    ] = None,
    skip: Annotated[
        float | None,
        _crowd(
            "--skip",
            "SECONDS",
            "Left out at the start. Default: 10 in single file, 2 in a group, 1.5 in a pair.",
        ),
    ] = None,
    min_tracked: Annotated[
        float,
        _crowd(
            "--min-tracked", "SHARE", "Of the people, who must be tracked all through a segment."
        ),
    ] = CrowdSettings.min_tracked,
    group: Annotated[
        list[str] | None,
        _crowd(
            "--group",
            "NAME=PATTERN",
            'Compare groups of files, as in --group "dense=*_20_*" --group "sparse=*_08_*". '
            "Default: each folder named is a group.",
        ),
    ] = None,
) -> CrowdSettings:
    pairs, groups = [], []
    for given in pair or ():
        both = _items([given if "," in given else given.replace(":", ",")])
        if len(both) != 2:
            raise InputError(f'--pair is "{given}"; name a leader and a follower, as in 3,4.')
        pairs.append((both[0], both[1]))
    for given in group or ():
        name, _, patterns = given.partition("=")
        if not name.strip() or not _items([patterns]):
            raise InputError(f'--group is "{given}"; give a name and files, as in "dense=*_20_*".')
        groups += [(name.strip(), pattern) for pattern in _items([patterns])]
    return CrowdSettings(
        _items(focal), tuple(pairs), segment, skip, min_tracked, groups=tuple(groups)
    )


def _items(given: list[str] | None) -> tuple[str, ...]:
    return tuple(item.strip() for text in given or () for item in text.split(",") if item.strip())


def _roles(given: list[str] | None) -> dict[str, str]:
    """`x=East` names a column; a bare role takes the column at its place in the list."""
    roles = {}
    for place, item in enumerate(",".join(given or ()).split(","), start=1):
        role, equals, column = (part.strip() for part in item.partition("="))
        if role.lower() in roles or (equals and not column):
            raise InputError(f'--columns has "{item}"; give each role one column, as in x=East.')
        if role not in ("", "-", "_"):
            roles[role.lower()] = column or str(place)
    return roles
