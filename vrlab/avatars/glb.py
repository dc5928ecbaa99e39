"""The binary glTF container: a JSON document, and the typed arrays that it points to."""

import json
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

VERTEX_DATA, INDEX_DATA = 34962, 34963
COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class Glb:
    """Reads and writes one buffer of tightly packed arrays, as avatar files have."""

    def __init__(self, document: dict[str, Any], buffer: bytes = b"") -> None:
        self.document = document
        self._buffer = bytearray(buffer)

    @classmethod
    def from_bytes(cls, content: bytes) -> "Glb":
        magic, version, length, text_length = struct.unpack_from("<4sIII", content)
        if (magic, version, length) != (b"glTF", 2, len(content)):
            raise ValueError("not a whole binary glTF 2 file")
        return cls(json.loads(content[20 : 20 + text_length]), content[28 + text_length :])

    def to_bytes(self) -> bytes:
        document = self.document | {"buffers": [{"byteLength": len(self._buffer)}]}
        text = json.dumps(document, separators=(",", ":")).encode("ascii")
        text += b" " * (-len(text) % 4)
        length = 28 + len(text) + len(self._buffer)
        head = struct.pack("<4sIII4s", b"glTF", 2, length, len(text), b"JSON")
        return head + text + struct.pack("<I4s", len(self._buffer), b"BIN\0") + self._buffer

    def view(self, index: int) -> bytes:
        view = self.document["bufferViews"][index]
        start = view.get("byteOffset", 0)
        return bytes(self._buffer[start : start + view["byteLength"]])

    def array(self, index: int) -> NDArray[Any]:
        """(count, width). Normalised integers come back as fractions."""
        accessor = self.document["accessors"][index]
        kind, width = np.dtype(COMPONENTS[accessor["componentType"]]), WIDTHS[accessor["type"]]
        content = self.view(accessor["bufferView"])
        values = np.frombuffer(content, kind, accessor["count"] * width).reshape(-1, width)
        return values / np.iinfo(kind).max if accessor.get("normalized") else values

    def add_view(self, content: bytes, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": len(content)}
        self._buffer += content + b"\0" * (-len(content) % 4)
        return self.add("bufferViews", view | ({"target": target} if target else {}))

    def add_array(
        self, values: NDArray[Any], kind: str, target: int | None = None, **fields: Any
    ) -> int:
        rows = np.ascontiguousarray(values, dtype=kind).reshape(len(values), -1)
        accessor = {
            "bufferView": self.add_view(rows.tobytes(), target),
            "componentType": next(code for code, name in COMPONENTS.items() if name == kind),
            "type": next(name for name, width in WIDTHS.items() if width == rows.shape[1]),
            "count": len(rows),
        }
        if fields.pop("bounded", False):
            accessor |= {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
        return self.add("accessors", accessor | fields)

    def add(self, table: str, entry: dict[str, Any]) -> int:
        """Append to one of the document's lists, and give the entry's index."""
        entries = self.document.setdefault(table, [])
        entries.append(entry)
        return len(entries) - 1
