"""The decorators that compile kernels, off every run's clock.

A kernel compiles when it is first called with a signature. It may use globals from its own file
and from `ambs.kernels`: an edit to any other file does not renew its cached code.
"""

import contextlib
import hashlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ambs.budget import CLOCKS
from ambs.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _StopClocks(event.Listener):
    def on_start(self, _: object) -> None:
        CLOCKS.pause()

    def on_end(self, _: object) -> None:
        CLOCKS.resume()


# Numba holds this lock both to compile and to load from the cache.
event.register("numba:compiler_lock", _StopClocks())


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Any) -> Any:
        if function.__closure__:
            function.__qualname__ += _closure_mark(function)
        compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
        with contextlib.suppress(OSError):
            compiled._cache = KernelCache(function)
        return compiled

    return cast(Callable[[Function], Function], decorate)


def _closure_mark(function: Any) -> str:
    """Tell apart, in the cache and in the linker, kernels that one factory makes.

    They may close over other kernels, and over constants whose ``repr`` is complete.
    """
    values = [cell.cell_contents for cell in function.__closure__]
    plain = [getattr(each, "py_func", each) for each in values]
    names = [(each.__module__, each.__qualname__) if callable(each) else each for each in plain]
    return "_" + hashlib.sha256(repr(names).encode()).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and cache on disk."""
    return _compiler(no_cfunc_wrapper=True)(function)


def bare_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that allocates nothing: it does no reference counting."""
    return _compiler(no_cfunc_wrapper=True, _nrt=False)(function)


def inner_kernel(function: Function) -> Function:
    """Like `bare_kernel`, for a function that Python never calls, which halves its compilation."""
    return _compiler(no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)(function)


def reordering_kernel(function: Function) -> Function:
    """Like `bare_kernel`, and float sums may be reordered so that they vectorise.

    No bound may rest on such a sum.
    """
    return _compiler(no_cfunc_wrapper=True, _nrt=False, fastmath={"reassoc", "nsz"})(function)
