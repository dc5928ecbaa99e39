"""Reading a model that a user wrote as a Python file. The file is run, like any script."""

import hashlib
import inspect
import keyword
import math
import numbers
import re
import sys
import traceback
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Literal

from vrlab.core.errors import InputError, suggest
from vrlab.core.text import read_text
from vrlab.models.model import Model, Parameter
from vrlab.models.published import PUBLISHED

FORMAT_VERSION = 1
LAW_NAMES = ("turn_acceleration", "turn_rate", "acceleration")
_MAX_BYTES = 1_000_000


def load_own_model(path: Path) -> Model:
    source, file = read_text(path, max_bytes=_MAX_BYTES), str(path)
    module = run_source(source, file)
    version = getattr(module, "VERSION", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"has VERSION = {version!r}, but this vrlab reads version {FORMAT_VERSION}. "
            "Update vrlab, or correct the line.",
            file=file,
        )
    laws = _find_laws(module, file)
    steers_speed = "acceleration" in laws
    steers_heading = laws != ["acceleration"]
    affects: Literal["heading", "speed", "both"] = (
        "speed" if not steers_heading else "both" if steers_speed else "heading"
    )
    # The label must not pass for a built-in model, a kind of participant or a bound on errors.
    others = ("human", "desktop", "simulated", "floor", "ceiling")
    taken = path.stem.casefold() in (*PUBLISHED, *others)
    return Model(
        name=path.name if taken else path.stem,
        law="own.own",
        summary=(module.__doc__ or "").strip().partition("\n")[0] or f"defined in {path.name}",
        parameters=_read_parameters(module, file, source, affects),
        citation=f"the lab's own model, from {path.name}",
        steers_heading=steers_heading,
        steers_speed=steers_speed,
        sets_turn_rate="turn_rate" in laws,
        follows_leader=not steers_heading and ".leader" in source,
        uses_depth=bool(getattr(module, "USES_DEPTH", False)),
        source=source,
        file=file,
    )


@lru_cache(maxsize=32)
def run_source(source: str, file: str) -> ModuleType:
    digest = hashlib.sha256(source.encode("utf-8")).hexdigest()[:12]
    module = ModuleType(f"vrlab_own_model_{digest}")
    module.__file__ = file
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(source, file, "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        raise explain_failure(error, file=file, source=source) from None
    return module


def explain_failure(error: BaseException, *, file: str, source: str) -> InputError:
    """The error as the user needs it: their file, their line and what went wrong there."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == file]
    line, reason = lines[-1] if lines else None, str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        line, reason = error.lineno, error.msg
    elif isinstance(error, AttributeError) and error.name and hasattr(error.obj, "_fields"):
        reason = f'there is no "{error.name}" here. {suggest(error.name, error.obj._fields)}'
    quoted = "".join(source.split("\n")[line - 1 : line]).strip() if line else ""
    message = f"{type(error).__name__}: {reason.rstrip('.')}. Mend the model and run again."
    return InputError(message + (f"\n    {quoted}" if quoted else ""), file=file, line=line)


def _find_laws(module: ModuleType, file: str) -> list[str]:
    laws = [name for name in LAW_NAMES if hasattr(module, name)]
    for name, function in vars(module).items():
        own = inspect.isfunction(function) and function.__code__.co_filename == file
        line = function.__code__.co_firstlineno if own else None
        if name in LAW_NAMES:
            try:
                inspect.signature(function).bind(None, None, None)
            except (TypeError, ValueError):
                raise InputError(
                    f"{name} must be a function that starts: def {name}(me, others, p):",
                    file=file,
                    line=line,
                ) from None
        elif own and not _is_used(name, module) and "Did you mean" in suggest(name, LAW_NAMES):
            # A misspelt law would otherwise leave heading or speed unsteered, in silence.
            raise InputError(
                f'the function "{name}" is never used. {suggest(name, LAW_NAMES)}',
                file=file,
                line=line,
            )
    if not laws:
        raise InputError(
            "defines no law. Write acceleration(me, others, p) for speed, "
            "turn_acceleration(me, others, p) for heading, or both. "
            "`vrlab models --new FILE` writes an example.",
            file=file,
        )
    if "turn_rate" in laws and "turn_acceleration" in laws:
        raise InputError("defines both turn_rate and turn_acceleration. Keep one.", file=file)
    return laws


def _is_used(name: str, module: ModuleType) -> bool:
    functions = [value for value in vars(module).values() if inspect.isfunction(value)]
    codes = [function.__code__ for function in functions]
    for code in codes:  # grows as nested functions and comprehensions are found
        codes.extend(constant for constant in code.co_consts if inspect.iscode(constant))
    return any(name in code.co_names for code in codes)


def _read_parameters(
    module: ModuleType, file: str, source: str, affects: Literal["heading", "speed", "both"]
) -> tuple[Parameter, ...]:
    def refuse(problem: str) -> InputError:
        found = re.search(r"^PARAMETERS\b", source, re.MULTILINE)
        return InputError(
            f'{problem} Write, for example, PARAMETERS = {{"k": (3.0, 0, 20), "reach": 5}}: '
            "(value, lowest, highest) for one that fitting may change, a number for a fixed one.",
            file=file,
            line=source.count("\n", 0, found.start()) + 1 if found else None,
        )

    declared = getattr(module, "PARAMETERS", {})
    if not isinstance(declared, dict):
        raise refuse("PARAMETERS is not a dictionary.")
    parameters = []
    for name, entry in declared.items():
        if not str(name).isidentifier() or keyword.iskeyword(name) or name.startswith("_"):
            raise refuse(f'"{name}" cannot be a parameter\'s name, as p.{name} would not work.')
        given = tuple(entry) if isinstance(entry, tuple | list) else (entry,)
        finite = all(isinstance(v, numbers.Real) and math.isfinite(v) for v in given)
        if not finite or len(given) not in (1, 3):
            raise refuse(f"the parameter {name} is {entry!r}.")
        value = float(given[0])
        role: Literal["free", "fixed", "option"]
        if len(given) == 3:
            role, bounds = "free", (float(given[1]), float(given[2]))
            if not bounds[0] <= value <= bounds[1] or bounds[0] == bounds[1]:
                raise refuse(f"{name} = {value:g} is not between {given[1]} and {given[2]}.")
        elif isinstance(entry, bool):
            role, bounds = "option", (0.0, 1.0)
        else:
            reach = 10 * abs(value) or 1.0
            role, bounds = "fixed", (0.0 if value > 0 else -reach, 0.0 if value < 0 else reach)
        parameters.append(Parameter(name, value, "", "", bounds, role, affects))
    return tuple(parameters)
