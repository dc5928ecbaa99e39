"""Factors, their levels, and the conditions that they cross into."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from vrlab.core.errors import suggest
from vrlab.core.yaml_files import Location, YamlDocument
from vrlab.core.yaml_quantities import split_quantity
from vrlab.protocol.design import ProtocolFile
from vrlab.protocol.fields import Factors, Level
from vrlab.protocol.names import name_problem

MOST_CONDITIONS = 2_000
MOST_TRIALS = 10_000  # over all groups of participants

Match = Mapping[str, tuple[Level, ...]]


@dataclass(frozen=True)
class Design:
    levels: dict[str, tuple[Level, ...]]  # of every factor, with those that controls add
    values: dict[str, dict[Level, dict[str, Any]]]  # what named levels carry
    within: tuple[Factors, ...]
    groups: tuple[Factors, ...]  # combinations of the between-participant factors


def level_text(level: Level) -> str:
    if isinstance(level, bool):
        return str(level).lower()
    return level if isinstance(level, str) else f"{level + 0.0:.12g}"


def label(factors: Mapping[str, Level]) -> str:
    return ", ".join(f"{name} {level_text(level)}" for name, level in factors.items())


def matches(factors: Factors, match: Match) -> bool:
    return all(factors[name] in levels for name, levels in match.items())


def read_design(file: ProtocolFile, document: YamlDocument) -> Design:
    levels: dict[str, tuple[Level, ...]] = {}
    values: dict[str, dict[Level, dict[str, Any]]] = {}
    for section, declared in (("factors", file.factors), ("between", file.between)):
        for name, written in declared.items():
            problem = name_problem(name)
            if name.casefold() in {known.casefold() for known in levels}:
                problem = f'there is already a factor called "{name}". Rename one of them.'
            if problem:
                raise document.error([section, name], problem)
            levels[name], values[name] = _read_levels(written, [section, name], document)

    crossed = {name: levels[name] for name in file.factors}
    crossings = [crossed]
    for index, control in enumerate(file.controls):
        extra = read_match(control, crossed, ["controls", index], document, new_levels=True)
        crossings.append(crossed | extra)
        for name, added in extra.items():
            levels[name] = tuple(dict.fromkeys(levels[name] + added))
    between = {name: levels[name] for name in file.between}
    _refuse_absurd(sum(map(_size, crossings)), _size(between), file.repetitions, document)

    within = {label(condition): condition for condition in _cross(crossed)}
    for index, crossing in enumerate(crossings[1:]):
        for condition in _cross(crossing):
            if within.setdefault(label(condition), condition) is not condition:
                raise document.error(
                    ["controls", index],
                    f"the design already has the condition {label(condition)}. Give the control "
                    "a level of its own, or remove it.",
                )
    kept = list(within.values())
    for index, written_match in enumerate(file.omit):
        known = {name: levels[name] for name in file.factors}
        match = read_match(written_match, known, ["omit", index], document)
        kept = [condition for condition in kept if not matches(condition, match)]
        if not kept:
            raise document.error(["omit", index], "this omits every condition. Narrow it.")
    return Design(levels, values, tuple(kept), tuple(_cross(between)))


def read_match(
    written: Any,
    levels: Mapping[str, tuple[Level, ...]],
    location: Location,
    document: YamlDocument,
    *,
    new_levels: bool = False,
) -> dict[str, tuple[Level, ...]]:
    """`{factor: level}` or `{factor: [levels]}`, checked against the factors."""
    if not isinstance(written, dict):
        raise document.error(location, "expected factors and their levels, as {turn: 0}.")
    match = {}
    for name, chosen in written.items():
        place = [*location, name]
        if name not in levels:
            raise document.error(
                place, f'there is no factor "{name}" here. {suggest(name, levels)}'
            )
        listed = chosen if isinstance(chosen, list) else [chosen]
        match[name] = _read_levels(listed, place, document)[0]
        known = [level_text(level) for level in levels[name]]
        for level in map(level_text, match[name]):
            if level not in known and not new_levels:
                raise document.error(
                    place, f'"{name}" has no level "{level}". {suggest(level, known)}'
                )
    return match


def _read_levels(
    written: Any, location: Location, document: YamlDocument
) -> tuple[tuple[Level, ...], dict[Level, dict[str, Any]]]:
    values: dict[Level, dict[str, Any]] = {}
    if isinstance(written, dict):
        for key, carried in written.items():
            if not isinstance(carried, dict):
                raise document.error(
                    [*location, key],
                    f'the level "{key}" must carry named values, as {{radius: 1.5}}. '
                    "For plain levels, write a list such as [near, far].",
                )
            values[_key_as_level(key)] = carried
        _refuse_cut_text(written, location, document)
        written = [_key_as_level(key) for key in written]
    if not isinstance(written, list) or not written:
        meant = re.sub(r"^± *(.+)", r"-\1, \1", str(written))
        guess = f" Did you mean [{meant}]?" if written not in (None, [], {}) else ""
        raise document.error(location, f"expected a list of levels, such as [2, 4, 6].{guess}")
    seen: set[Level] = set()
    for index, level in enumerate(written):
        problem = _level_problem(level)
        if problem is None and level in seen:
            problem = (
                f'the level "{level_text(level)}" is listed twice. Did you mean another? '
                'To repeat trials, use "repetitions".'
            )
        if problem:
            raise document.error([*location, index], problem)
        seen.add(level)
    return tuple(written), values


def _refuse_cut_text(
    levels: dict[str, dict[str, Any]], location: Location, document: YamlDocument
) -> None:
    """In braces, the words after a comma become a key that no level gives a value."""
    given = {name for own in levels.values() for name, value in own.items() if value is not None}
    for level, own in levels.items():
        for name in own:
            if name not in given:
                raise document.error(
                    [*location, level, name],
                    f'in the level "{level}", "{name}" has no value. Inside braces a comma starts '
                    "a new entry, so put a text with commas in quotes.",
                )


def _key_as_level(key: str) -> Level:
    if re.fullmatch(r"[-+]?(0|[1-9]\d{0,15})(\.\d+)?", key):
        return float(key) if "." in key else int(key)
    return {"true": True, "false": False}.get(key.lower(), key)


def _level_problem(level: Any) -> str | None:
    if not isinstance(level, str | int | float) or level == "":
        return "a level is one number or one word. Check the commas, colons and brackets."
    if not isinstance(level, str):
        return None
    if len(level) > 100:
        return "a level is at most 100 letters long. Let a short named level carry the text."
    if "±" in level and (parts := split_quantity(level.replace("±", ""))):
        return f'"{level}" is two levels. Did you mean -{parts[0]}, {parts[0]}?'
    if (parts := split_quantity(level)) and (parts[1] or "," in level):
        return (
            f'"{level}" would be read as a word. Did you mean {parts[0].replace(",", ".")}? '
            "Write levels as plain numbers, in metres, seconds or degrees."
        )
    if re.fullmatch(r"[-+\d.,]+([; ]+[-+\d.,]+)+", level):
        return f'"{level}" would be read as one word. Did you mean to put commas between levels?'
    return None


def _size(crossing: Match) -> int:
    return math.prod(len(levels) for levels in crossing.values())


def _cross(crossing: Match) -> Iterable[Factors]:
    for combination in itertools.product(*crossing.values()):
        yield dict(zip(crossing, combination, strict=True))


def _refuse_absurd(conditions: int, groups: int, repetitions: int, document: YamlDocument) -> None:
    def written(count: int) -> str:
        return f"{count:,}" if count < 10**18 else "over a billion billion"

    if conditions * groups > MOST_CONDITIONS:
        raise document.error(
            ["factors" if conditions > groups else "between"],
            f"the factors cross into {written(conditions * groups)} conditions; the limit is "
            f"{MOST_CONDITIONS:,}. Use fewer factors or levels.",
        )
    if conditions * groups * repetitions > MOST_TRIALS:
        raise document.error(
            ["repetitions"],
            f"the design has {written(conditions * groups * repetitions)} trials; the limit is "
            f"{MOST_TRIALS:,}. Use fewer repetitions.",
        )
