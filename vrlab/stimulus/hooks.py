"""A lab's own Python, for a stimulus that a protocol file cannot say. See docs/hooks.md."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.core.errors import InputError, suggest
from vrlab.core.text import read_text
from vrlab.protocol.draws import Draws
from vrlab.stimulus.tables import Tables
from vrlab.stimulus.types import CrowdFrame, Level

_ENTRY_POINTS = ("script", "react")
_LARGEST = 1e6
_STANDING = 0.05  # m/s; slower than this, a body keeps the heading it had


@dataclass(slots=True)
class HookTrial:
    """What both of a hook's functions are given. Change the arrays in place."""

    factors: dict[str, Level]
    onset: float
    groups: np.ndarray  # (n,) each body's group name
    perturbed: BoolArray  # (n,)
    time: Array  # (t,)
    position: Array  # (t, n, 2)
    visible: BoolArray  # (t, n)
    random: Draws
    memory: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class HookFrame:
    """One frame, for `react` to change in place."""

    time: float
    head: Array  # (3,)
    position: Array  # (n, 2)
    heading: Array  # (n,) degrees
    scale: Array  # (n,)
    visible: BoolArray  # (n,)


@dataclass(frozen=True)
class Hook:
    path: Path
    script: Callable[[HookTrial], object] | None
    react: Callable[[HookTrial, HookFrame], object] | None

    def rewrite(self, trial: HookTrial, tables: Tables) -> bool:
        """Run `script`, and make headings and speeds fit the paths. True if it moved anyone."""
        if self.script is None:
            return False
        position, specified, heading, speed, _ = tables.columns()
        with _blaming(self.path):
            self.script(trial)
        shift = self._checked("trial.position", trial.position, position.shape) - position
        tables.visible = self._checked("trial.visible", trial.visible, speed.shape).astype(bool)
        trial.perturbed = self._checked("trial.perturbed", trial.perturbed, speed.shape[1:]) != 0
        position += shift
        if tables.decoupled:
            specified += shift
        moved = np.flatnonzero(shift.any(axis=(0, 2)))
        for body in moved:
            velocity = np.gradient(position[:, body], tables.time, axis=0)
            speed[1:, body] = np.hypot(*velocity[1:].T)
            walking = speed[:, body] > _STANDING
            if walking.any():
                course = np.unwrap(np.arctan2(*velocity[walking].T))
                heading[:, body] = np.interp(tables.time, tables.time[walking], course)
        return len(moved) > 0

    def alter(self, trial: HookTrial, frame: CrowdFrame, time: float, head: Array) -> CrowdFrame:
        """Run `react` on one frame."""
        if self.react is None:
            return frame
        draft = HookFrame(
            time,
            np.array(head),
            frame.position.copy(),
            np.degrees(frame.heading),
            frame.scale.copy(),
            frame.visible.copy(),
        )
        with _blaming(self.path):
            self.react(trial, draft)
        position = self._checked("frame.position", draft.position, frame.position.shape)
        scale = self._checked("frame.scale", draft.scale, frame.scale.shape)
        if not scale.all() or scale.min(initial=1) < 0:
            raise InputError("frame.scale must stay above 0. Use frame.visible.", file=self.path)
        specified = position
        if frame.specified is not frame.position or (scale != 1).any():
            moved = frame.specified + (position - frame.position)
            specified = head[:2] + (moved - head[:2]) * (frame.scale / scale)[:, None]
        return replace(
            frame,
            position=position,
            specified=specified,
            heading=np.radians(self._checked("frame.heading", draft.heading, scale.shape)),
            scale=scale,
            visible=self._checked("frame.visible", draft.visible, scale.shape).astype(bool),
        )

    def _checked(self, name: str, value: object, shape: tuple[int, ...]) -> Array:
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            array = np.array(np.nan)
        if array.shape != shape or not np.abs(array).max(initial=0) < _LARGEST:
            raise InputError(
                f"{name} must stay an array of finite numbers with the shape {shape}. "
                "Change its values in place.",
                file=self.path,
            )
        return array


def load_hook(path: Path) -> Hook:
    return _compile(path, read_text(path, max_bytes=1_000_000))


@lru_cache(maxsize=16)
def _compile(path: Path, source: str) -> Hook:
    module = ModuleType(f"_vrlab_hook_{abs(hash(path))}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    with _blaming(path):
        exec(compile(source, str(path), "exec"), vars(module))
    script, react = (getattr(module, name, None) for name in _ENTRY_POINTS)
    if script is None and react is None:
        functions = [name for name, value in vars(module).items() if callable(value)]
        guess = (
            f' It defines "{functions[-1]}". {suggest(functions[-1], _ENTRY_POINTS)}'
            if functions
            else ""
        )
        raise InputError(f"a hook needs script(trial) or react(trial, frame).{guess}", file=path)
    return Hook(path, script, react)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Whatever the hook raises becomes an error at its own line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == str(path)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        what = f"{type(error).__name__}: {error}".rstrip(": .")
        raise InputError(
            f"the hook failed with {what}. Mend it, and run `vrlab check` again.",
            file=path,
            line=line,
        ) from None
