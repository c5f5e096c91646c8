"""NumPy's ``.npy`` files, checked before anything is allocated. Pickles are never loaded."""

import math
import tokenize
from pathlib import Path

import numpy as np
from numpy.lib import format as npy_format

from ambs.arrays import Array
from ambs.errors import InputError
from ambs.problem.costs import check_size, checked_costs


def is_npy(path: Path) -> bool:
    """Whether a file starts as an array does."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(npy_format.MAGIC_PREFIX)) == npy_format.MAGIC_PREFIX


def read(path: Path, ndim: int) -> Array:
    """Read an array of costs with `ndim` dimensions."""
    with path.open("rb") as file:
        try:
            if npy_format.read_magic(file) == (1, 0):
                shape, is_fortran, dtype = npy_format.read_array_header_1_0(file)
            else:
                shape, is_fortran, dtype = npy_format.read_array_header_2_0(file)
        except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
            raise InputError("the header of the .npy file is damaged") from None
        if dtype.kind not in "biuf":
            raise InputError(f"the array holds {dtype}, not real numbers; pickles are not loaded")
        if len(shape) != ndim or min(shape) < 0:
            raise InputError(f"the costs must have {ndim} dimensions, not the shape {shape}")
        check_size(shape)
        needed, found = math.prod(shape) * dtype.itemsize, path.stat().st_size - file.tell()
        if found != needed:
            fault = "is truncated" if found < needed else "has surplus bytes"
            raise InputError(f"the file {fault}: {shape} needs {needed} bytes, and it has {found}")
        costs = np.fromfile(file, dtype).reshape(shape, order="F" if is_fortran else "C")
    return checked_costs(costs, ndim)
