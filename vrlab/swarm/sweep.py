"""From a configuration file to the conditions that it asks for."""

import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vrlab.core.bundled import bundled_folder
from vrlab.core.errors import InputError, suggest
from vrlab.core.yaml_files import Location, YamlDocument, read_yaml
from vrlab.models.catalogue import get_model
from vrlab.models.model import Model
from vrlab.models.published import PROJECTION_IN_SPACE
from vrlab.swarm.config import FORMAT_VERSION, MOST_STEPS, Case, Config, Range, Settings

MOST_CONDITIONS = 50_000
MOST_RUNS = 2_000_000
_DEFAULT_EXAMPLES = 6
_SWEEPABLE = [name for name in Settings.model_fields if name != "parameters"]

Level = str | int | float | bool


@dataclass(frozen=True)
class Condition:
    case: str  # empty where the file has no cases
    levels: dict[str, Level]  # of what is swept
    settings: Settings
    model: Model

    @property
    def labels(self) -> dict[str, Level]:
        return ({"case": self.case} if self.case else {}) | {"model": self.model.name} | self.levels

    def has(self, key: str, value: object) -> bool:
        """A model is known by its name, and as the file writes it."""
        as_written = key == "model" and value == self.settings.model
        return as_written or self.labels.get(key) in (value, str(value))


@dataclass(frozen=True)
class Grid:
    """One case's part of the sweep: every combination of the axes' levels."""

    case: str
    axes: dict[str, list[Level]]
    measures: tuple[str, ...] | None  # those to draw


@dataclass(frozen=True)
class Sweep:
    name: str
    source: bytes
    config: Config
    grids: tuple[Grid, ...]
    conditions: tuple[Condition, ...]
    examples: tuple[Condition, ...]  # whose first runs are drawn and animated


@dataclass(frozen=True)
class _Written:
    """A value and its place in the file."""

    value: Any
    at: Location


def bundled_configs() -> dict[str, Path]:
    files = sorted((bundled_folder("protocols") / "swarms").glob("*.yaml"))
    return {path.stem: path for path in files}


def read_config(name_or_path: str | Path) -> tuple[YamlDocument, Config]:
    path, bundled = Path(name_or_path), bundled_configs()
    if not path.is_file():
        name = str(name_or_path).casefold()
        if name in bundled:
            path = bundled[name]
        elif not path.suffix and len(path.parts) == 1:
            raise InputError(
                f'"{name_or_path}" is neither a file nor a bundled swarm configuration. '
                + suggest(name, bundled)
            )
    document = read_yaml(path, version=FORMAT_VERSION)
    return document, document.validate(Config)


def load_sweep(name_or_path: str | Path) -> Sweep:
    document, config = read_config(name_or_path)
    cases = [
        _CaseReader(document, config, name, case)
        for name, case in (config.cases or {"": Case()}).items()
    ]
    count = sum(case.size for case in cases)
    if count > MOST_CONDITIONS or count * config.runs > MOST_RUNS:
        raise document.error(
            ["sweep" if count > MOST_CONDITIONS else "runs"],
            f"this sweep has {count:,} conditions × {config.runs:,} runs = "
            f"{count * config.runs:,} runs. The limits are {MOST_CONDITIONS:,} conditions and "
            f"{MOST_RUNS:,} runs. Sweep fewer values, or split the file.",
        )
    grids = tuple(case.read_grid() for case in cases)
    conditions = tuple(condition for case in cases for condition in case.conditions())
    examples = _choose_examples(document, config, conditions)
    return Sweep(document.file.stem, document.source, config, grids, conditions, examples)


class _CaseReader:
    """A case's keys lie over the file's own, and what is swept lies over both."""

    def __init__(self, document: YamlDocument, config: Config, name: object, case: Case) -> None:
        self._document, self._name = document, str(name)
        self._measures = case.measures or config.measures
        self._fixed: dict[str, _Written] = {}
        self._swept: dict[str, _Written] = {}
        self._levels: dict[str, list[Level]] = {}
        self._models: dict[tuple[str, int], Model] = {}
        for layer, at in ((config, ()), (case, ("cases", self._name))):
            keys = [key for key in _SWEEPABLE if key in layer.model_fields_set]
            own = {key: _Written(getattr(layer, key), (*at, key)) for key in keys}
            for key, value in layer.parameters.items():
                if key in _SWEEPABLE:
                    raise document.error(
                        (*at, "parameters", key),
                        f'"{key}" is a setting. Move it out of parameters.',
                    )
                own[key] = _Written(value, (*at, "parameters", key))
            self._fixed |= own
            self._swept = {key: axis for key, axis in self._swept.items() if key not in own}
            for key, values in layer.sweep.items():
                self._swept[key] = self._read_axis(key, values, (*at, "sweep", key))

    @property
    def size(self) -> int:
        axes = [axis.value for axis in self._swept.values()]
        return math.prod(axis.count if isinstance(axis, Range) else len(axis) for axis in axes)

    def read_grid(self) -> Grid:
        for key, axis in self._swept.items():
            levels: list[Any] = axis.value.values() if isinstance(axis.value, Range) else axis.value
            if key in _SWEEPABLE:
                for level in levels:
                    self._document.validate_part(Settings, {key: level}, at=axis.at[:-1])
            if len(set(levels)) < len(levels):
                raise self._document.error(axis.at, f"{key}: a value is listed twice. Remove one.")
            self._levels[key] = levels
        axes = dict(self._levels)
        if "model" in axes:
            axes["model"] = self._model_names([str(level) for level in axes["model"]])
        return Grid(self._name, axes, tuple(self._measures) if self._measures else None)

    def conditions(self) -> list[Condition]:
        fixed = {key: written.value for key, written in self._fixed.items()}
        found = []
        for combination in itertools.product(*self._levels.values()):
            levels = dict(zip(self._levels, combination, strict=True))
            values: dict[str, Any] = fixed | levels
            settings = Settings(**{key: values.pop(key) for key in _SWEEPABLE if key in values})
            self._check(settings)
            model = self._model(settings, values)
            if "model" in levels:
                levels["model"] = model.name
            found.append(Condition(self._name, levels, settings, model))
        models = self._models.values()
        for key in self._fixed | self._swept:
            if key not in _SWEEPABLE and not any(model.find_parameter(key) for model in models):
                known = [p.name for model in models for p in model.parameters]
                raise self._error(
                    key,
                    f'"{key}" is no parameter of {" or ".join(m.name for m in models)}. '
                    + suggest(key, known + _SWEEPABLE * (key in self._swept)),
                )
            if key not in _SWEEPABLE and not any(_takes(model, key) for model in models):
                raise self._error(
                    key,
                    f'"{key}" would have no effect, as the model\'s name already sets it '
                    f"({', '.join(m.name for m in models if m.pinned)}). Remove one of the two.",
                )
        return found

    def _read_axis(self, key: str, values: object, at: Location) -> _Written:
        if isinstance(values, dict):
            spaced = self._document.validate_part(Range, values, at=at)
            if spaced.to < spaced.first:
                raise self._document.error(at, f'{key}: "to" is less than "from". Swap them.')
            return _Written(spaced, at)
        if isinstance(values, list) and values and all(isinstance(v, Level) for v in values):
            return _Written(values, at)
        raise self._document.error(
            at,
            f"{key}: expected a list of values, such as [1, 2, 4], or a range, such as "
            "{from: 1, to: 10, step: 1}.",
        )

    def _check(self, settings: Settings) -> None:
        if settings.step > settings.duration:
            raise self._error("step", "the step is longer than the duration. Shorten it.")
        if settings.steps > MOST_STEPS:
            raise self._error(
                "duration",
                f"one run would take {settings.steps:,} steps; the limit is {MOST_STEPS:,}. "
                "Shorten the duration or lengthen the step.",
            )
        if (settings.measure_from or 0) > settings.duration:
            raise self._error("measure_from", "measure_from lies after the run's end. Lower it.")

    def _model(self, settings: Settings, values: dict[str, Any]) -> Model:
        """Parameters go to the models that have them, so that a sweep can cross models."""
        key = (settings.model, settings.dimensions)
        if key not in self._models:
            self._models[key] = self._load(*key)
        model = self._models[key]
        for name, value in values.items():
            if model.find_parameter(name):
                try:
                    model = model.with_settings({name: value})
                except InputError as error:
                    raise self._error(name, error.problem) from None
        return model

    def _model_names(self, written: list[str]) -> list[Level]:
        names: dict[Level, str] = {}
        for text in written:
            name = self._load(text, 2).name
            if names.setdefault(name, text) != text:
                raise self._error(
                    "model",
                    f'two models would both be called "{name}": {names[name]} and {text}. '
                    "Remove one, or rename one of the files.",
                )
        return list(names)

    def _load(self, name: str, dimensions: int) -> Model:
        try:
            return self._plain_model(name, dimensions)
        except InputError as error:
            raise error if error.file else self._error("model", error.problem) from None

    def _plain_model(self, name: str, dimensions: int) -> Model:
        model = get_model(name, folder=self._document.file.parent)
        if dimensions == 2:
            return model
        if model.law != "projection.projection":
            raise InputError(f"{name} moves in the plane. Only projection has 3 dimensions.")
        in_space = replace(PROJECTION_IN_SPACE, name=model.name, pinned=model.pinned)
        return in_space.with_settings({})

    def _error(self, key: str, message: str) -> InputError:
        written = self._swept.get(key) or self._fixed.get(key)
        return self._document.error(written.at if written else (), message)


def _takes(model: Model, key: str) -> bool:
    parameter = model.find_parameter(key)
    pinned = [model.find_parameter(name) for name, _ in model.pinned]
    return parameter is not None and parameter not in pinned


def _choose_examples(
    document: YamlDocument, config: Config, conditions: tuple[Condition, ...]
) -> tuple[Condition, ...]:
    if config.examples is None:
        count = min(len(conditions), _DEFAULT_EXAMPLES)
        return tuple(
            conditions[i * (len(conditions) - 1) // max(count - 1, 1)] for i in range(count)
        )
    chosen = []
    for place, wanted in enumerate(config.examples):
        matching = list(conditions)
        for key, value in wanted.items():
            left = [c for c in matching if c.has(key, value)]
            if not left:
                levels = [str(c.labels[key]) for c in matching if key in c.labels]
                hint = suggest(str(value), levels) if levels else suggest(key, matching[0].labels)
                raise document.error(
                    ["examples", place, key], f"no condition has {key}: {value}. {hint}"
                )
            matching = left
        chosen.append(matching[0])
    return tuple(chosen)
