"""The user's changes to the settings that come with a protocol or a recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from vrlab.core.errors import InputError, suggest
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.study.exclusions import ExclusionRules

Settings = TypeVar("Settings", bound=BaseModel)
# Mirroring is settled when a trial is built, and models have an argument of their own.
ADJUSTABLE = tuple(
    name for name in AnalysisSettings.model_fields if not name.startswith(("mirror", "models"))
)


@dataclass(frozen=True)
class Overrides:
    settings: Mapping[str, Any] = field(default_factory=dict)
    exclusions: Mapping[str, Any] = field(default_factory=dict)

    def applied_to(self, settings: AnalysisSettings) -> AnalysisSettings:
        if {"last", "window"} <= set(self.settings):
            raise InputError("give either --last or --window: both say when values are final.")
        changes = ({"window": None} if "last" in self.settings else {}) | dict(self.settings)
        return changed(settings, changes, allowed=ADJUSTABLE)

    def refuse_all_but(self, allowed: tuple[str, ...], *, kind: str) -> None:
        for name in (*self.settings, *self.exclusions):
            if name not in allowed:
                flags = ", ".join(f"--{each.replace('_', '-')}" for each in allowed)
                raise InputError(
                    f"--{name.replace('_', '-')} does not apply to {kind}. These do: {flags}."
                )

    def rules(self) -> ExclusionRules:
        return changed(ExclusionRules(), self.exclusions)


def changed(
    settings: Settings, changes: Mapping[str, Any], *, allowed: Sequence[str] = (), flag: str = ""
) -> Settings:
    """`flag` is the option that takes them all, if they do not each have their own."""
    allowed = allowed or tuple(type(settings).model_fields)
    for name in changes:
        if name not in allowed:
            raise InputError(f'there is no setting "{name}". {suggest(name, allowed)}')
    try:
        return settings.model_validate(settings.model_dump() | dict(changes))
    except ValidationError as error:
        problem = error.errors()[0]
        text = problem["msg"].replace("Input", "it").removeprefix("Value error, ").rstrip(".")
        if not problem["loc"]:
            raise InputError(f"{text}.") from None
        name = str(problem["loc"][0])
        spelt = f"{flag} {name}" if flag else f"--{name.replace('_', '-')}"
        raise InputError(f"{spelt} is {changes.get(name)}; {text}.") from None
