"""Numba's settings for loops over tracks and poses."""

from typing import Any

from numba import njit

compiled = njit(cache=True, nogil=True, error_model="numpy")

# For loops that create no arrays. Counting references to the arrays that they hand to their
# helpers would take half of their time.
UNCOUNTED: Any = {"_nrt": False, "error_model": "numpy"}
tight_loop = njit(cache=True, nogil=True, **UNCOUNTED)
inlined = njit(inline="always", **UNCOUNTED)
