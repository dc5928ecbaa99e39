"""A model made ready to run: its compiled law, its values and room to work."""

import ctypes
import importlib
import math
import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vrlab.core.arrays import Array
from vrlab.models.compiling import compile_law
from vrlab.models.model import Model
from vrlab.models.own_law import OwnLaw
from vrlab.models.records import MEMORY_SIZE, NEIGHBOUR, SPAN, WALKER

_compiled: dict[str, Any] = {}
_compiling = threading.Lock()


def _law_address(model: Model) -> int:
    with _compiling:
        if model.law not in _compiled:
            family, name = model.law.split(".")
            function = getattr(importlib.import_module(f"vrlab.models.laws.{family}"), name)
            names = tuple(model.values) if model.source is None else ()
            _compiled[model.law] = compile_law(function, names)
        return int(_compiled[model.law].address)


def shaped(array: ArrayLike, shape: tuple[int, ...], name: str) -> Array:
    """The array as kernels need it. They check no bounds, so its shape is checked here."""
    array = np.ascontiguousarray(array, dtype=np.float64)
    if array.shape != shape:
        if array.size == 0 and 0 in shape:
            return array.reshape(shape)
        raise ValueError(f"{name} has the shape {array.shape}, not {shape}")
    # A read-only array is another type to Numba, and would be compiled for anew.
    return array if array.flags.writeable else array.copy()


class Workspace:
    """For one thread at a time. Call `raise_failure` after every kernel that was given it."""

    def __init__(self, model: Model, *, neighbours: int, walkers: int = 1) -> None:
        self.walker = np.zeros(1, WALKER)
        self.others = np.zeros(neighbours, NEIGHBOUR)
        self.spans = np.zeros(2 * neighbours, SPAN)
        self.memory = np.zeros((walkers, MEMORY_SIZE))
        self.values = np.array([*model.values.values(), 0.0], dtype=float)
        self.walker["law"] = _law_address(model)
        self._failure: BaseException | None = None
        if model.source is not None:
            self._own_law = OwnLaw(model)
            self._callback = ctypes.CFUNCTYPE(None)(self._ask_own_law)
            self.walker["callback"] = ctypes.cast(self._callback, ctypes.c_void_p).value

    @property
    def arrays(self) -> tuple[Any, ...]:
        """The last arguments of the integrators."""
        return self.walker, self.others, self.spans, self.memory, self.values

    def raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure

    def _ask_own_law(self) -> None:
        # An exception cannot cross compiled code. NaN ends the run, and it is raised afterwards.
        walker = self.walker[0]
        walker["acceleration"] = math.nan
        if self._failure is None:
            try:
                self._own_law.answer(walker, self.others[: walker["neighbours"]])
            except BaseException as error:
                self._failure = error
