"""What `vrlab models` shows and writes."""

import math
import textwrap
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import numpy as np

from vrlab.core.errors import InputError
from vrlab.models.model import Model, Parameter
from vrlab.models.parameter_file import format_parameter_file
from vrlab.models.scenario import BODY_WIDTH, Scenario, WalkerState

_WIDTH = 99


def overview(models: Sequence[Model]) -> str:
    indent = max(len(model.name) for model in models) + 2
    lines = []
    for model in models:
        lines.append(_wrapped(model.summary, first=model.name.ljust(indent), indent=indent))
        if model.parameters:
            values = " ".join(f"{p.name}={_value(model, p)}" for p in model.parameters)
            lines.append(_wrapped(values, first=" " * (indent + 2), indent=indent + 2))
    lines += [
        "",
        "Units, bounds and caveats:  vrlab models NAME",
        "A model of your own:        vrlab models --new my_model.py",
    ]
    return "\n".join(lines)


def in_full(models: Sequence[Model]) -> str:
    return "\n\n".join(map(_one_in_full, models))


def write_starter(path: Path, models: Sequence[Model]) -> str:
    """Write the file, and return what to tell the user."""
    if path.suffix.casefold() == ".py":
        example = resources.files("vrlab.models") / "own_model_example.txt"
        text, use = example.read_text(encoding="utf-8"), f"try it with: vrlab models {path}"
    elif path.suffix.casefold() in (".yaml", ".yml"):
        text = format_parameter_file(model for model in models if model.parameters)
        use = f"give it to a command with: --parameters {path}"
    else:
        raise InputError("end the name in .py for a model or in .yaml for parameters.", file=path)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise InputError("exists already. Choose another name.", file=path) from None
    return f"Wrote {path}. Edit it, then {use}"


def _one_in_full(model: Model) -> str:
    steered = ["heading"] * model.steers_heading + ["speed"] * model.steers_speed
    lines = [
        _wrapped(model.summary, first=f"{model.name}: "),
        f"  Steers: {' and '.join(steered) or 'nothing'}",
    ]
    if model.citation:
        lines.append(_wrapped(model.citation, first="  Source: "))
    if model.parameters:
        rows = [("parameter", "value", "unit", "fitted", "between", "meaning")]
        rows += [_parameter_row(model, parameter) for parameter in model.parameters]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += [_wrapped(caveat, first="  Note: ") for caveat in model.caveats]
    if model.source is not None:
        lines.append(_wrapped(_try_out(model), first="  Trial: "))
    return "\n".join(lines)


def _parameter_row(model: Model, p: Parameter) -> tuple[str, str, str, str, str, str]:
    fitted = {"free": "yes", "fixed": "on request", "option": "no"}[p.role]
    bounds = "" if p.role == "option" else "{:g} and {:g}".format(*p.bounds)
    return p.name, _value(model, p), p.unit, fitted, bounds, p.meaning


def _value(model: Model, parameter: Parameter) -> str:
    value = model.values[parameter.name]
    return str(bool(value)).lower() if parameter.role == "option" else f"{value:g}"


def _try_out(model: Model) -> str:
    """Walk behind three people, and then alone, so that errors show before they matter."""
    from vrlab.models.simulation import simulate_many

    time = np.linspace(0, 8, 81)
    turn = math.radians(10)
    velocity = np.tile([1.2 * math.sin(turn), 1.2 * math.cos(turn)], (len(time), 3, 1))
    position = np.array([(-1, 2), (0, 2), (1, 3)]) + velocity * time[:, None, None]
    scenarios = [
        Scenario(time, where, velocity, np.full(3, BODY_WIDTH), WalkerState(0, 0, 0, 1))
        for where in (position, np.full_like(position, np.nan))
    ]
    followed, alone = simulate_many(model, scenarios)
    if followed.diverged or alone.diverged:
        return (
            f"it diverges {'behind three people' if followed.diverged else 'when alone'}: a "
            "value becomes NaN or grows without limit. Check the signs, and any division."
        )
    return (
        "it starts at 0° and 1 m/s behind three people who walk at 10° and 1.2 m/s, and after 8 s "
        f"walks at {math.degrees(followed.heading[-1]):.1f}° and {followed.speed[-1]:.2f} m/s."
    )


def _wrapped(text: str, *, first: str, indent: int = 4) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * indent)
