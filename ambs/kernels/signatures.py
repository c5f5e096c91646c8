"""The types with which each kernel is called, as ``signatures.jsonl`` lists them.

That file is written by ``scripts/list_signatures.py``. A line has a kernel's name and then its
arguments: ``"int64"``, ``"float64[:,:]"``, a list for a tuple, or a mapping from a named tuple's
class, or from ``records``, to its fields.
"""

import importlib
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from ambs.storage import write_whole

FILE = Path(__file__).with_suffix(".jsonl")

Signature = tuple[Any, ...]

types: Any = numba.types  # Its stubs lack what is used here.

_HOME = "ambs.kernels"
_ARRAY = re.compile(r"(readonly )?(\w+)\[([:,]*)\]([AF]?)")


def read() -> list[str]:
    """The lines of the file."""
    return FILE.read_text("utf-8").splitlines()


def write(lines: Iterable[str]) -> None:
    """Replace the file."""
    write_whole(FILE, "".join(f"{line}\n" for line in sorted(set(lines))).encode())


def spelled(kernel: Any, signature: Signature) -> str:
    """The line for a signature."""
    return json.dumps([name_of(kernel), *map(_spelled, signature)], separators=(",", ":"))


def parsed(line: str) -> tuple[Any, Signature]:
    """The kernel and the signature of a line."""
    name, *arguments = json.loads(line)
    return _found(name), tuple(map(_parsed, arguments))


def name_of(member: Any) -> str:
    """The name of a kernel or a class, which starts with a dot if it is in `ambs.kernels`."""
    return f"{member.__module__}.{member.__name__}".removeprefix(_HOME)


def _found(name: str) -> Any:
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(module, _HOME), member)


def _spelled(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        return {name_of(kind.instance_class): list(map(_spelled, kind))}
    if isinstance(kind, types.BaseTuple):
        return list(map(_spelled, kind))
    if not isinstance(kind, types.Array):
        return str(kind)
    if isinstance(record := kind.dtype, types.Record):
        fields = [[name, record.dtype[name].name] for name in record.dtype.names]
        return {"records": [fields, record.aligned, _spelled(kind.copy(dtype=types.void))]}
    axes, layout = ",".join(":" * kind.ndim), kind.layout.replace("C", "")
    return f"{'' if kind.mutable else 'readonly '}{kind.dtype}[{axes}]{layout}"


def _parsed(spelling: Any) -> Any:
    if isinstance(spelling, list):
        return types.BaseTuple.from_types(list(map(_parsed, spelling)))
    if isinstance(spelling, dict):
        ((name, parts),) = spelling.items()
        if name != "records":
            return types.BaseTuple.from_types(list(map(_parsed, parts)), _found(name))
        fields, aligned, array = parts
        record = np.dtype(list(map(tuple, fields)), align=aligned)
        return _parsed(array).copy(dtype=numba.from_dtype(record))
    if array := _ARRAY.fullmatch(spelling):
        readonly, item, axes, layout = array.groups()
        return types.Array(_parsed(item), axes.count(":"), layout or "C", readonly=bool(readonly))
    return types.boolean if spelling == "bool" else getattr(types, spelling)
