"""When a test cannot be run, the user gets the reason instead of a number."""

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError

FEWEST_SUBJECTS = 3


class NotTestable(InputError):
    """The data cannot support this test; the message says why."""


def require_subjects(count: int, *, subject: str, fewest: int = FEWEST_SUBJECTS) -> None:
    if count < fewest:
        raise NotTestable(
            f"it needs at least {fewest} {subject}s, and there {'is' if count == 1 else 'are'} "
            f"{count}."
        )


def is_rounding_error(spread: Array | float, *, values: Array) -> Array:
    """Whether a standard deviation is too small, beside the values, to be anything else."""
    return np.asarray(spread <= 1e-9 * np.abs(values).max())
