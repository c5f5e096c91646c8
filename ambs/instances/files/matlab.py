"""The numeric arrays of a MATLAB file, versions 5 to 7.

`scipy.io.loadmat` would do, but one damaged byte can make it crash the interpreter.
"""

import itertools
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files.text import check_bytes
from ambs.problem.costs import check_size
from ambs.problem.doubts import warn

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

_START = 2**12
"""A variable's class, shape and name lie within this many of its bytes."""


class _Variable(NamedTuple):
    """A variable of numbers that is not yet unpacked. `fault` says why it cannot hold costs."""

    name: str
    shape: list[int]
    fault: str
    kind: int
    data: memoryview


def read(content: bytes, wanted: str | None) -> dict[str, Array]:
    """The full arrays of real numbers by name; only the wanted one, if it is there."""
    order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    try:
        variables = list(_variables(memoryview(content)[_HEADER:], order))
        chosen = [each for each in variables if each.name == wanted] or variables
        return {each.name: _array(each, order) for each in _usable(chosen)}
    except InputError:
        raise
    except (ValueError, KeyError, struct.error, zlib.error):
        raise InputError("the MATLAB file is damaged") from None


def _variables(content: memoryview, order: str) -> Iterator[_Variable]:
    for kind, data in _elements(content, order):
        inner, start = kind, data
        if kind == _COMPRESSED:
            unpacked = memoryview(zlib.decompressobj().decompress(data, _START))
            (inner,), start = struct.unpack_from(f"{order}I", unpacked), unpacked[8:]
        if inner != _MATRIX or not start:
            continue
        fields = (field for _, field in _elements(start, order))
        (flags,) = struct.unpack_from(f"{order}I", next(fields, b""))
        if flags & 0xFF in (_SPARSE_CLASS, *_NUMERIC_CLASSES):
            sizes, name = itertools.islice(fields, 2)
            fault = "complex" if flags & _COMPLEX_FLAG else ""
            fault = "sparse" if flags & 0xFF == _SPARSE_CLASS else fault
            shape = np.frombuffer(sizes, f"{order}i4").tolist()
            if name:
                yield _Variable(bytes(name).decode("latin-1"), shape, fault, kind, data)


def _usable(variables: list[_Variable]) -> list[_Variable]:
    """Skip the sparse and the complex ones, unless nothing else could be the costs."""
    usable = [each for each in variables if not each.fault]
    has_table = any(sum(size > 1 for size in each.shape) > 1 for each in usable)
    for each in variables:
        if each.fault and not has_table:
            raise InputError(
                f"the variable {each.name} is {each.fault}; save a full array of real costs, with "
                "inf for what is forbidden"
            )
        if each.fault:
            warn(f"the variable {each.name} is {each.fault}, and is skipped")
    return usable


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


def _unpacked(data: memoryview, order: str) -> memoryview:
    _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(data, 8))
    check_bytes(size)
    stream = zlib.decompressobj()
    element = stream.decompress(data, size + 16)
    # A stream's end tests its checksum. MATLAB may leave that out, after the last byte of data.
    if not stream.eof and len(element) != size + 8:
        raise ValueError
    return next(_elements(memoryview(element), order))[1]


def _array(variable: _Variable, order: str) -> Array:
    if min(variable.shape) < 0:
        raise ValueError
    check_size(variable.shape)
    data = _unpacked(variable.data, order) if variable.kind == _COMPRESSED else variable.data
    _flags, _shape, _name, (kind, values) = itertools.islice(_elements(data, order), 4)
    array = np.frombuffer(values, order + _DTYPES[kind]).reshape(variable.shape, order="F")
    return np.array(array, order="C")
