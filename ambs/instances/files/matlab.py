"""The numeric arrays of a MATLAB file, versions 5 to 7.

`scipy.io.loadmat` would do, but one damaged byte can make it crash the interpreter.
"""

import struct
import zlib
from collections.abc import Iterator

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files.text import check_bytes
from ambs.problem.costs import check_size

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_SPARSE_CLASS, _NUMERIC_CLASSES = 5, range(6, 16)
_COMPLEX_FLAG = 0x800


def read(content: bytes) -> dict[str, Array]:
    """The numeric variables by name."""
    order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    found = {}
    try:
        for kind, data in _elements(memoryview(content)[_HEADER:], order):
            if kind == _COMPRESSED:
                kind, data = _unpacked(data, order)
            if kind == _MATRIX and data:
                found.update(_variable(data, order))
    except InputError:
        raise
    except (ValueError, KeyError, StopIteration, struct.error, zlib.error):
        raise InputError("the MATLAB file is damaged") from None
    return found


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each has a type and a length, which share one word if the data fit into the next."""
    while data:
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:
            yield kind & 0xFFFF, data[4:8][: kind >> 16]
            size = 0
        elif size > len(data) - 8:
            raise ValueError
        else:
            yield kind, data[8 : 8 + size]
        data = data[8 + size + (kind != _COMPRESSED) * (-size % 8) :]


def _unpacked(data: memoryview, order: str) -> tuple[int, memoryview]:
    _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(data, 8))
    check_bytes(size)
    stream = zlib.decompressobj()
    element = stream.decompress(data, size + 16)
    if not stream.eof:  # Only at its end is the checksum tested.
        raise ValueError
    return next(_elements(memoryview(element), order))


def _variable(data: memoryview, order: str) -> dict[str, Array]:
    elements = _elements(data, order)
    (flags,) = struct.unpack_from(f"{order}I", next(elements)[1])
    if flags & 0xFF not in (_SPARSE_CLASS, *_NUMERIC_CLASSES):
        return {}
    shape = np.frombuffer(next(elements)[1], f"{order}i4").tolist()
    name = bytes(next(elements)[1]).decode("latin-1")
    if flags & 0xFF == _SPARSE_CLASS or flags & _COMPLEX_FLAG:
        raise InputError(
            f"the variable {name} is sparse or complex; save full arrays of real costs"
        )
    if min(shape) < 0:
        raise ValueError
    check_size(shape)
    kind, values = next(elements)
    array = np.frombuffer(values, order + _DTYPES[kind]).reshape(shape, order="F")
    return {name: np.array(array, order="C")} if name else {}
