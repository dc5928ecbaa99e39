"""Which models an analysis runs, and what a reader should know of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vrlab.models.catalogue import MODEL_NAMES
from vrlab.models.choosing import choose_models
from vrlab.models.model import Model
from vrlab.study.replays import BASELINE


@dataclass(frozen=True)
class ModelChoice:
    """What the user asked for. With no names, the protocol or the kind of recording decides."""

    names: str | Sequence[str] | None = None
    settings: Sequence[str] | None = None  # each "[MODEL.]NAME=VALUE"
    parameter_file: Path | None = None

    def resolve(self, defaults: Sequence[str], *, folder: Path | None = None) -> list[Model]:
        """`folder` is where the defaults' own model files are."""
        names = self.names
        if names is None:
            names = [
                name if is_built_in(name) else str((folder or Path()) / name) for name in defaults
            ]
        return choose_models(names, settings=self.settings, parameter_file=self.parameter_file)

    def resolve_for_recording(self, defaults: Sequence[str]) -> tuple[list[Model], list[str]]:
        """The models, and notes. A recording never gets to name code that is then run."""
        passed_over = [name for name in defaults if not is_built_in(name) and self.names is None]
        notes = [
            f'The protocol names the model file "{name}". A recording cannot have code run, so '
            "name the file with --models to include it."
            for name in passed_over
        ]
        return self.resolve([n for n in defaults if is_built_in(n)] or [BASELINE]), notes


def is_built_in(name: str) -> bool:
    return name.partition(":")[0] in (*MODEL_NAMES, "crowd", "following", "all")


def caveats_of(models: Sequence[Model]) -> dict[str, str]:
    return {model.name: " ".join(model.caveats) for model in models if model.caveats}


def parameter_table(models: Sequence[Model]) -> pd.DataFrame:
    rows = [
        (model.name, parameter.name, model.values[parameter.name], parameter.default)
        for model in models
        for parameter in model.parameters
    ]
    return pd.DataFrame(rows, columns=["model", "parameter", "value", "default"])
