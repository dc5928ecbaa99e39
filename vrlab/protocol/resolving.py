"""Putting a condition's factors into the sections that describe a trial."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from vrlab.core.errors import InputError, suggest
from vrlab.core.yaml_files import Location, YamlDocument
from vrlab.protocol.crowd_settings import Crowd
from vrlab.protocol.expressions import REFERENCE, ExpressionError, evaluate, fill_in
from vrlab.protocol.factors import Design, Match, label, level_text, matches, read_match
from vrlab.protocol.fields import Factors, Section
from vrlab.protocol.trial_settings import (
    Display,
    Perturbation,
    ProcedureSettings,
    Texts,
    TrialSettings,
)

Part = TypeVar("Part", bound=Section)
Place = tuple[str | int, ...]

# These hold text, in which a reference is replaced by its value.
_PROSE = ("instructions", "hook", "file", "appear", "begin", "end")
_NUMBERS = ("count", "radius", "span", "centre", "at", "lasts", "heading", "speed", "duration")


class Resolver:
    """Each section is checked once for each combination of the factors that it uses."""

    def __init__(self, document: YamlDocument, design: Design, folder: Path) -> None:
        self._document = document
        self._data = document.data
        self._design = design
        self._folder = folder
        self._parts: dict[tuple[Place, str], Any] = {}
        self._uses: dict[Place, list[str]] = {}
        self._whens: dict[Place, Match] = {}
        self._applied: set[Place] = set()

    def resolve(self, factors: Factors) -> TrialSettings:
        data = self._data
        listed = data.get("perturbations", [])
        perturbations = {
            index: self._part(Perturbation, written, ("perturbations", index), factors)
            for index, written in enumerate(listed)
            if self._applies(written, ("perturbations", index), factors)
        }
        texts = {key: data[key] for key in Texts.model_fields if key in data}
        resolved_texts = self._part(Texts, texts, (), factors)
        return TrialSettings(
            crowd=self._part(Crowd, data["crowd"], ("crowd",), factors),
            perturbations=perturbations,
            sham=self._sham(listed[0], factors) if listed and not perturbations else None,
            display=self._part(Display, data.get("display", {}), ("display",), factors),
            procedure=self._part(
                ProcedureSettings, data.get("procedure", {}), ("procedure",), factors
            ),
            instructions=resolved_texts.instructions.strip(),
            hook=resolved_texts.hook,
            document=self._document,
            folder=self._folder,
        )

    def never_applied(self) -> list[Place]:
        """The groups and perturbations whose `when` no condition so far has met."""
        return [place for place in self._whens if place not in self._applied]

    def factors_used(self) -> set[str]:
        named = {name for match in self._whens.values() for name in match}
        return named.union(*self._uses.values())

    def _sham(self, written: dict[str, Any], factors: Factors) -> Perturbation | None:
        timing = {key: written[key] for key in ("at", "lasts") if key in written}
        try:
            at = ("perturbations", 0)
            return Perturbation.model_validate(self._fill(timing, at, factors) | {"heading": 0})
        except ValueError:
            return None

    def _applies(self, written: Any, at: Place, factors: Factors) -> bool:
        if not isinstance(written, dict) or "when" not in written:
            return True
        if at not in self._whens:
            self._whens[at] = read_match(
                written["when"], self._design.levels, (*at, "when"), self._document
            )
        if applies := matches(factors, self._whens[at]):
            self._applied.add(at)
        return applies

    def _part(self, model: type[Part], written: Any, at: Place, factors: Factors) -> Part:
        if at not in self._uses:
            mentioned = set(_mentions(written))
            self._uses[at] = [name for name in factors if name in mentioned]
        key = (at, label({name: factors[name] for name in self._uses[at]}))
        if key not in self._parts:
            filled = self._fill(written, at, factors)
            try:
                self._parts[key] = self._document.validate_part(
                    model, filled, at=at, note=lambda place: self._note(place, factors)
                )
            except InputError:
                self._explain_missing_dollar(written, at, factors)
                raise
        part: Part = self._parts[key]
        return part

    def _fill(self, written: Any, at: Place, factors: Factors) -> Any:
        if isinstance(written, dict):
            groups = at == ("crowd", "groups")
            return {
                key: self._fill(value, (*at, key), factors)
                for key, value in written.items()
                if not groups or self._applies(value, (*at, key), factors)
            }
        if isinstance(written, list):
            return [self._fill(value, (*at, index), factors) for index, value in enumerate(written)]
        if not isinstance(written, str) or "$" not in written:
            return written
        expand = fill_in if at[-1] in _PROSE else evaluate
        try:
            return expand(written, lambda name, value: self._look_up(name, value, factors))
        except ExpressionError as error:
            raise self._document.error(at, str(error)) from None

    def _look_up(self, name: str, value: str, factors: Factors) -> Any:
        if name not in factors:
            known = [f"${known}" for known in factors]
            raise ExpressionError(f'there is no factor "{name}". {suggest("$" + name, known)}')
        if not value:
            return factors[name]
        carried = self._design.values[name].get(factors[name], {})
        if value not in carried:
            raise ExpressionError(
                f'the level "{level_text(factors[name])}" of "{name}" carries no value "{value}". '
                + suggest(value, carried)
            )
        return carried[value]

    def _note(self, location: Location, factors: Factors) -> str:
        written: Any = self._data
        for part in location:
            if isinstance(written, list):
                written = dict(enumerate(written))
            if isinstance(written, dict):
                written = written.get(part, written)
        if not isinstance(written, str):
            return ""
        used = {name: factors[name] for name in factors if name in set(_mentions(written))}
        return f" This comes from {written}, with {label(used)}." if used else ""

    def _explain_missing_dollar(self, written: Any, at: Place, factors: Factors) -> None:
        if isinstance(written, dict):
            for key, value in written.items():
                self._explain_missing_dollar(value, (*at, key), factors)
        elif isinstance(written, str) and written in factors and at[-1] in _NUMBERS:
            raise self._document.error(
                at, f'{at[-1]}: "{written}" is not a number. Did you mean ${written}?'
            )


def _mentions(written: Any) -> Iterator[str]:
    """The factors that a value refers to, by `$` or under `when`."""
    if isinstance(written, dict):
        if isinstance(written.get("when"), dict):
            yield from written["when"]
        written = list(written.values())
    if isinstance(written, list):
        for value in written:
            yield from _mentions(value)
    elif isinstance(written, str):
        yield from (reference[1] for reference in REFERENCE.finditer(written))
