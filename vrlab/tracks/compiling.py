"""Numba's settings for the loops of this package."""

from typing import Any

from numba import njit

compiled = njit(cache=True, nogil=True, error_model="numpy")

# For loops that create no arrays. Counting references to the arrays that they hand to their
# helpers would take half of their time.
_UNCOUNTED: Any = {"_nrt": False, "error_model": "numpy"}
tight_loop = njit(cache=True, nogil=True, **_UNCOUNTED)
inlined = njit(inline="always", **_UNCOUNTED)
