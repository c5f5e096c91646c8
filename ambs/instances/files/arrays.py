"""Arrays in ``.npy`` and ``.npz`` files, checked before anything is allocated.

Pickles are never loaded.
"""

import io
import math
import os
import tokenize
import warnings
import zipfile
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.instances.files.naming import naming
from ambs.problem.costs import check_size


def is_npy(path: Path) -> bool:
    """Whether a file starts as an array does. Such a file is read without a second copy."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(npy_format.MAGIC_PREFIX)) == npy_format.MAGIC_PREFIX


def read_npy(file: BinaryIO) -> Array:
    """Read an array of real numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if npy_format.read_magic(file) == (1, 0):
                shape, is_fortran, dtype = npy_format.read_array_header_1_0(file)
            else:
                shape, is_fortran, dtype = npy_format.read_array_header_2_0(file)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise InputError("the header of the .npy file is damaged") from None
    if dtype.kind not in "biuf":
        raise InputError(
            f"the array holds {dtype}, not real numbers; pickles are not loaded, and a list with "
            "labels must be saved as CSV"
        )
    if min(shape, default=0) < 0:
        raise InputError("the header of the .npy file is damaged")
    check_size((*shape, 1) if len(shape) < 2 else shape)
    start = file.tell()
    needed, found = math.prod(shape) * dtype.itemsize, file.seek(0, os.SEEK_END) - start
    if found != needed:
        fault = "is truncated" if found < needed else "has surplus bytes"
        raise InputError(f"the file {fault}: {shape} needs {needed} bytes, and it has {found}")
    file.seek(start)
    flat = np.empty(math.prod(shape), dtype)
    file.readinto(flat.view(np.uint8))  # type: ignore[attr-defined]
    return flat.reshape(shape, order="F" if is_fortran else "C")


def read_npz(content: bytes, wanted: str | None) -> dict[str, Array]:
    """The arrays by name; only the wanted one, if it is there."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
    except Exception as error:  # A damaged archive fails in zipfile, zlib, bz2 or lzma.
        raise InputError(f"the .npz file is damaged: {error!r}") from None
    if {"format", "shape", "data"} <= members.keys():
        raise InputError("it is a SciPy sparse array; save its pairs as CSV, in the form a,b,cost")
    found = {}
    for name in [wanted] if wanted in members else members:
        with naming(
            f"array {name} (to read another alone, set sheet=)" if len(members) > 1 else name
        ):
            found[name] = read_npy(io.BytesIO(members[name]))
    return found


def is_list(array: Array) -> bool:
    """Whether a matrix has the look of rows of three or more item numbers and a cost."""
    if array.ndim != 2 or not 4 <= array.shape[1] < min(len(array), 10):
        return False
    labels = array[:, :-1].astype(float)
    are_whole = np.isfinite(labels).all() and (labels == labels.round()).all() and labels.min() >= 0
    return bool(are_whole) and len(np.unique(labels, axis=0)) == len(labels)
