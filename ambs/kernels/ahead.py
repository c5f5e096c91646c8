"""Compile every kernel before a run needs it.

No set of sample problems would reach them all, since `dual` chooses its strategies by size and by
their gains. So the `signatures` are listed, from the cache that the tests fill, and a test holds
the list to that cache.
"""

import importlib
import pkgutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from numba import types
from numba.core.errors import NumbaError
from numba.extending import is_jitted

import ambs.kernels
from ambs.errors import InputError
from ambs.kernels import signatures
from ambs.kernels.cache import KernelCache, cache_folder

_NO_FOLDER = "there is no folder to keep compiled code in; set NUMBA_CACHE_DIR to one"


def compile_all(starting: Callable[[int, int], object] = lambda done, count: None) -> int:
    """Fill the cache, and tell how many signatures it lacked. `starting` hears of each of those."""
    listed = list(map(signatures.parsed, signatures.read()))
    if not all(isinstance(getattr(kernel, "_cache", None), KernelCache) for kernel, _ in listed):
        raise InputError("this numba stores no compiled code; is NUMBA_DISABLE_JIT set?")
    lacking = [each for each in listed if not _is_stored(*each)]
    if lacking and cache_folder() is None:
        raise InputError(_NO_FOLDER)
    for done, (kernel, signature) in enumerate(lacking):
        starting(done, len(lacking))
        kernel.compile(signature)
        if not _is_stored(kernel, signature):
            raise InputError(f"compiled code cannot be stored in {cache_folder()}; is it full?")
    return len(lacking)


def processor() -> str:
    """The kind of processor that the code is for."""
    return str(next(kernels()).targetctx.codegen().magic_tuple()[1])


def kernels() -> Iterator[Any]:
    """Every kernel, also those that only other kernels call."""
    for found in pkgutil.walk_packages(ambs.kernels.__path__, "ambs.kernels."):
        for member in vars(importlib.import_module(found.name)).values():
            if is_jitted(member) and member.__module__ == found.name:
                yield member


def stored(kernel: Any) -> list[signatures.Signature]:
    """The signatures for which the cache has a kernel's present code."""
    return list(kernel._cache.signatures(kernel.targetctx.codegen()))


def reached() -> set[str]:
    """The lines for all that is in the cache and that Python can call."""
    return {
        signatures.spelled(kernel, signature)
        for kernel in kernels()
        if not kernel.targetoptions.get("no_cpython_wrapper")
        for signature in stored(kernel)
        if not any(isinstance(kind, types.Literal) for kind in signature)
    }


def relist() -> None:
    """List what has been reached, and keep those of the other lines that still compile."""
    if cache_folder() is None:
        raise InputError(_NO_FOLDER)
    for line in set(signatures.read()) - reached():
        with suppress(AttributeError, ImportError, NumbaError, TypeError):  # It is out of date.
            kernel, signature = signatures.parsed(line)
            if all(map(_has_its_fields, signature)):
                kernel.compile(signature)
    signatures.write(reached())


def _has_its_fields(kind: Any) -> bool:
    if not hasattr(kind, "instance_class"):
        return True
    return len(kind) == len(kind.fields) and all(map(_has_its_fields, kind))


def _is_stored(kernel: Any, signature: signatures.Signature) -> bool:
    return bool(kernel._cache.has(signature, kernel.targetctx.codegen()))
