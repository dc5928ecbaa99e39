"""How kernels and laws are compiled, cached and called.

The integrators reach a law through its address. So each law is compiled only when first
used, and a user's Python law runs in the same integrators as the built-in ones.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types

from vrlab.models.records import NEIGHBOUR, SPAN, WALKER

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Numba's own annotation counts the first argument, which callers do not pass.
intrinsic: Any = extending.intrinsic

# Kernels allocate nothing, so reference counting (`_nrt`) would only slow them and their compiling.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}

# Numba notices a change to a cached function's own file, but not to files that it calls into.
_SHARED_FILES = ("compiling.py", "records.py", "optics.py", "sorting.py")
_SHARED_DIGEST = hashlib.sha256(
    b"".join(Path(__file__).with_name(name).read_bytes() for name in _SHARED_FILES)
).hexdigest()[:8]


def _cached(compiler: Callable[..., Any], function: Any, **options: Any) -> Any:
    function.__qualname__ = f"{function.__name__}_{_SHARED_DIGEST}"
    try:
        return compiler(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        return compiler(**_OPTIONS, **options)(function)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It runs without the interpreter lock."""
    return _cached(numba.njit, function, nogil=True, no_cfunc_wrapper=True)


def part(function: _Function) -> _Function:
    """Compile a function that only kernels and laws call."""
    return numba.njit(  # type: ignore[call-overload]
        no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
    )(function)


def compile_law(function: Callable[..., None], parameter_names: tuple[str, ...]) -> Any:
    """Compile `function(walker, others, spans, memory, p)`; the result has an `address`."""
    parameters = np.dtype([(name, "f8") for name in parameter_names or ("none",)])
    signature = types.void(
        numba.from_dtype(WALKER),
        numba.from_dtype(NEIGHBOUR)[::1],
        numba.from_dtype(SPAN)[::1],
        types.float64[::1],
        numba.from_dtype(parameters),
    )
    return _cached(lambda **options: numba.cfunc(signature, **options), function)


def _call(builder: Any, address: Any, arguments: list[Any]) -> None:
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)


@intrinsic
def call_law(
    typing: Any, address: Any, walker: Any, others: Any, spans: Any, memory: Any, values: Any
) -> Any:
    """Call a compiled law. It sees the array `values` as its record of parameters."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[-1])(context, builder, arguments[-1])
        _call(builder, arguments[0], [*arguments[1:-1], array.data])
        return context.get_dummy_value()

    return types.void(address, walker, others, spans, memory, values), generate


@intrinsic
def call_back(typing: Any, address: Any) -> Any:
    """Call a C function that takes and returns nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _call(builder, arguments[0], [])
        return context.get_dummy_value()

    return types.void(address), generate


@intrinsic
def floats_at(typing: Any, address: Any) -> Any:
    """A pointer to the numbers at an address, whose array the caller keeps alive."""
    pointer = types.CPointer(types.float64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(address), generate
