"""From a name to a model. Nothing is compiled until the model is run."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from vrlab.core.errors import InputError, suggest
from vrlab.models.model import Model
from vrlab.models.own_model import load_own_model
from vrlab.models.published import CROWD_MODELS, FOLLOWING_MODELS, PUBLISHED

__all__ = ["CROWD_MODELS", "FOLLOWING_MODELS", "MODEL_NAMES", "get_model"]

MODEL_NAMES = tuple(PUBLISHED)
_VARIANT = re.compile(r"(?::\s*\w+\s*=[^:]*)+$")


def get_model(
    name: str | Path,
    parameters: Mapping[str, object] | None = None,
    *,
    folder: Path | None = None,
) -> Model:
    """A built-in model, or the one in a Python file; a relative path starts at `folder`.

    Values after colons, as in `metric:b=1:k=2`, make a variant that goes by that whole name.
    """
    text = str(name).strip()
    found = _VARIANT.search(text)
    suffix = found[0].replace(" ", "") if found else ""
    base = text[: found.start()].strip() if found else text
    if base.casefold().endswith(".py"):
        model = load_own_model((folder or Path()) / Path(base).expanduser())
    else:
        model = _published(base)
    variant = dict(setting.split("=", 1) for setting in suffix.split(":")[1:])
    model = model.with_values(parameters or {}).with_values(variant)
    return replace(model, name=model.name + suffix, pinned=tuple(variant.items()))


def _published(name: str) -> Model:
    model = PUBLISHED.get(re.sub(r"[_\s]+", "-", name.casefold()))
    if model is None:
        raise InputError(
            f'there is no model "{name}". {suggest(name, MODEL_NAMES)} '
            "For a model of your own, give its file's path, ending in .py."
        )
    return model
