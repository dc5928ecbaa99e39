"""The parameters that are fitted, and the coordinates in which they are searched."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError, suggest
from vrlab.models.model import Model, Parameter


@dataclass(frozen=True)
class Space:
    """u = asinh(value / scale): steps in u are relative for large values, absolute near zero."""

    model: Model
    parameters: tuple[Parameter, ...]
    scale: Array
    start: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, model: Model, parameters: Sequence[Parameter]) -> "Space":
        start = np.array([model.values[parameter.name] for parameter in parameters])
        low, high = np.array([parameter.bounds for parameter in parameters]).reshape(-1, 2).T
        low, high = np.minimum(low, start), np.maximum(high, start)
        scale = (high - low) * np.where(low < 0, 0.05, 0.005)
        return cls(
            model, tuple(parameters), scale, *(np.arcsinh(x / scale) for x in (start, low, high))
        )

    def values(self, point: Array) -> Array:
        limits = np.array([parameter.limits for parameter in self.parameters]).reshape(-1, 2).T
        return np.asarray(np.clip(np.sinh(point) * self.scale, *limits))

    def model_at(self, point: Array) -> Model:
        names = (parameter.name for parameter in self.parameters)
        return self.model.with_values(dict(zip(names, self.values(point).tolist(), strict=True)))


def choose_spaces(
    models: Sequence[Model], *, free: Sequence[str], variables: Sequence[str]
) -> list[Space]:
    """With none named `free`: each model's free parameters that act on the scored variables."""
    adjustable = {
        model.name: [
            parameter
            for parameter in model.parameters
            if parameter.role != "option"
            and all(model.find_parameter(name) != parameter for name, _ in model.pinned)
        ]
        for model in models
    }
    named = {(model.name, model.find_parameter(name)) for model in models for name in free}
    for name in free:
        if not any(model.find_parameter(name) in adjustable[model.name] for model in models):
            known = dict.fromkeys(p.name for each in adjustable.values() for p in each)
            raise InputError(
                f'--free names "{name}", which cannot be fitted. {suggest(name, known)}'
            )

    spaces = []
    for model in models:
        steered = {"heading": model.steers_heading, "speed": model.steers_speed}
        if model.parameters and not any(steered[variable] for variable in variables):
            other = "speed" if "heading" in variables else "heading"
            raise InputError(
                f"{model.name} has no {variables[0]} law, and these trials test {variables[0]}. "
                f"Choose another model, or fit it to {other} with --measure {other}."
            )
        chosen = [
            parameter
            for parameter in adjustable[model.name]
            if (model.name, parameter) in named
            or (not free and parameter.role == "free" and parameter.affects in (*variables, "both"))
        ]
        spaces.append(Space.of(model, chosen))
    if not any(space.parameters for space in spaces):
        names = " or ".join(model.name for model in models)
        raise InputError(f"there is no parameter to fit in {names}. See vrlab models.")
    return spaces
