"""First-person VR experiments on walking people.

The names in `__all__` are the public Python API, and keep working in later releases. Everything
in the subpackages is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrlab.api import (
        Analysis,
        Fit,
        InputError,
        Plan,
        Statistics,
        analyze,
        fit,
        kinematics,
        optical_variables,
        plan,
        predict,
        simulate,
        statistics,
        write_report,
    )

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Fit",
    "InputError",
    "Plan",
    "Statistics",
    "analyze",
    "fit",
    "kinematics",
    "optical_variables",
    "plan",
    "predict",
    "simulate",
    "statistics",
    "write_report",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the command line starts quickly.
    if name in __all__:
        return getattr(import_module("vrlab.api"), name)
    raise AttributeError(f"module 'vrlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
