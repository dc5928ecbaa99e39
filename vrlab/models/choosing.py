"""From a command's model names, parameter file and settings to the models themselves."""

from collections.abc import Sequence
from pathlib import Path

from vrlab.core.errors import InputError, suggest
from vrlab.models.catalogue import CROWD_MODELS, FOLLOWING_MODELS, MODEL_NAMES, get_model
from vrlab.models.model import Model

GROUPS = {"crowd": CROWD_MODELS, "following": FOLLOWING_MODELS, "all": MODEL_NAMES}


def choose_models(
    names: str | Sequence[str],
    *,
    settings: Sequence[str] | None = None,
    parameter_file: Path | None = None,
) -> list[Model]:
    """`settings`, each `[MODEL.]NAME=VALUE`, win over the file, and a variant's own over both."""
    models: dict[str, Model] = {}
    for name in split_names(names) if isinstance(names, str) else names:
        for member in GROUPS.get(str(name).strip().casefold(), (name,)):
            model = get_model(member)
            if models.setdefault(model.name, model).fingerprint != model.fingerprint:
                raise InputError(
                    f'two models would both be called "{model.name}": {member} and '
                    f"{models[model.name].file}. Rename one of the files."
                )
    if not models:
        raise InputError(f"no model is named. Choose from: {', '.join(MODEL_NAMES)}.")
    chosen = list(models.values())
    if parameter_file is not None:
        from vrlab.models.parameter_file import apply_parameter_file

        chosen = apply_parameter_file(chosen, Path(parameter_file))
    for setting in settings or ():
        chosen = _apply_setting(chosen, setting)
    return chosen


def split_names(names: str) -> list[str]:
    """At commas, but not at those in an existing file's path or in a number such as 1,5."""
    if names.casefold().endswith(".py") and Path(names).is_file():
        return [names]
    parts: list[str] = []
    for part in names.split(","):
        if parts and part.partition(":")[0].strip().isdigit():
            parts[-1] += "," + part
        elif part.strip():
            parts.append(part.strip())
    return parts


def _apply_setting(models: list[Model], setting: str) -> list[Model]:
    target, equals, value = setting.rpartition("=")
    owner, _, name = target.strip().rpartition(".")
    if not (equals and name) or setting.count("=") > 1 + owner.count(":"):
        raise InputError(
            f'--set takes one NAME=VALUE, such as b=1 or metric.b=1, not "{setting}". '
            "Repeat --set for each value."
        )
    named = [model for model in models if not owner or model.answers_to(owner)]
    if not named:
        raise InputError(
            f'--set {setting}: "{owner}" is not among the chosen models. '
            + suggest(owner, (model.name for model in models))
        )
    having = [model for model in named if model.find_parameter(name)]
    if not having:
        raise InputError(
            f'--set {setting}: there is no parameter "{name}" in '
            f"{', '.join(model.name for model in named)}. "
            + suggest(name, (p.name for model in named for p in model.parameters))
        )
    return [model.with_settings({name: value}) if model in having else model for model in models]
