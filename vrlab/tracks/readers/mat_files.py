"""The variables of a MATLAB file as dictionaries, lists, text and arrays of floats."""

import io
import math
import warnings
from typing import Any

import numpy as np

from vrlab.core.errors import InputError
from vrlab.tracks.readers.sheet import MOST_CELLS

DEEPEST = 20
MOST_PARTS = 2_000_000
_HDF5 = b"\x89HDF\r\n\x1a\n"
_HEADER_BYTES = 512  # of text, before the HDF5 file inside a version 7.3 file


def is_mat(content: bytes) -> bool:
    marked = content[126:128] in (b"IM", b"MI") and b"\0" in content[124:126]
    return marked or content.startswith(_HDF5, _HEADER_BYTES)


def load_variables(content: bytes) -> dict[str, Any]:
    """A struct is a dictionary; a struct array or cell array is a list; an object is None."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if content.startswith(_HDF5, _HEADER_BYTES):
                return _Converter().load_hdf5(content)
            return _Converter().load_classic(content)
    except InputError:
        raise
    except Exception as error:  # the libraries raise whatever a damaged byte leads to
        raise InputError(f"this MATLAB file is damaged ({error}). Save it again.") from None


class _Converter:
    def __init__(self) -> None:
        self._parts = self._numbers = 0

    def load_classic(self, content: bytes) -> dict[str, Any]:
        from scipy.io import loadmat, whosmat

        try:
            largest = max(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(content)))
        except (TypeError, ValueError):  # objects have no shape
            largest = 0
        _Converter()._count(0, largest)
        variables = loadmat(io.BytesIO(content))
        return {
            name: self._from_classic(value, 0)
            for name, value in variables.items()
            if not name.startswith("__")
        }

    def load_hdf5(self, content: bytes) -> dict[str, Any]:
        import h5py

        with h5py.File(io.BytesIO(content), "r") as file:
            return {name: self._from_hdf5(node, 0) for name, node in _members(file).items()}

    def _count(self, depth: int, numbers: int) -> None:
        self._parts += 1
        self._numbers += numbers
        if depth > DEEPEST or self._parts > MOST_PARTS or self._numbers > MOST_CELLS:
            raise InputError(
                f"this MATLAB file is beyond the limits of {DEEPEST} levels, {MOST_PARTS:,} "
                f"arrays and {MOST_CELLS:,} numbers. Save the trajectories alone."
            )

    def _from_classic(self, value: Any, depth: int) -> Any:
        if type(value) is not np.ndarray:  # tables, sparse matrices and other objects
            return None
        self._count(depth, value.size)
        if value.dtype.names:
            structs = [
                {name: self._from_classic(item[name], depth + 1) for name in value.dtype.names}
                for item in value.ravel("F")
            ]
            return structs[0] if len(structs) == 1 else structs
        if value.dtype.kind == "O":
            return [self._from_classic(item, depth + 1) for item in value.ravel("F")]
        if value.dtype.kind == "U":
            return _one_or_many([str(text).strip() for text in value.ravel()])
        return value.astype(np.float64) if value.dtype.kind in "biuf" else None

    def _from_hdf5(self, node: Any, depth: int) -> Any:
        import h5py

        if isinstance(node, h5py.Group):
            self._count(depth, 0)
            members = _members(node)
            fields = {name: self._from_hdf5(member, depth + 1) for name, member in members.items()}
            # A struct array keeps each field as a list of references without a class.
            if members and all(
                isinstance(fields[name], list) and "MATLAB_class" not in member.attrs
                for name, member in members.items()
            ):
                rows = zip(*fields.values(), strict=True)
                return [dict(zip(fields, row, strict=True)) for row in rows]
            return fields
        self._count(depth, node.size)
        if node.external or node.is_virtual or "MATLAB_object_decode" in node.attrs:
            return None
        if node.attrs.get("MATLAB_empty"):
            return np.empty((0, 0))
        if h5py.check_dtype(ref=node.dtype):
            return [self._from_hdf5(node.file[link], depth + 1) for link in node[()].ravel()]
        if node.dtype.kind not in "biuf":
            return None
        values = np.atleast_2d(node[()]).T  # MATLAB stores its columns first
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            texts = (row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in values)
            return _one_or_many([text.strip() for text in texts])
        return values.astype(np.float64)


def _members(group: Any) -> dict[str, Any]:
    """Links to other files are not followed."""
    import h5py

    return {
        name: group[name]
        for name in group
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    }


def _one_or_many(texts: list[str]) -> str | list[str]:
    return "".join(texts) if len(texts) <= 1 else texts
