"""Numba's settings for the loops of this package."""

from numba import njit

compiled = njit(cache=True, nogil=True, error_model="numpy")

# For loops that create no arrays. Counting references to the arrays that they hand to their
# helpers would take half of their time.
tight_loop = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
inlined = njit(inline="always", error_model="numpy", _nrt=False)
