"""The decorators that compile kernels, off the clock of the run that needs them.

A kernel compiles when it is first called with a signature. It may use globals from its own file
and from `ambs.kernels`: an edit to any other file does not renew its cached code.
"""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar

import numba

from ambs import compiling
from ambs.budget import own_clocks
from ambs.kernels import cache
from ambs.kernels.internals import accepted, listen, warn_of_missing

Function = TypeVar("Function", bound=Callable[..., Any])


def _is_ours(event: Any) -> bool:
    """Whether a compilation is of a kernel, and not of a function of the user's or of numba's."""
    return str(getattr(event.get("dispatcher"), "__module__", "")).startswith("ambs.")


def _on_start(event: Any) -> None:
    if _is_ours(event):
        compiling.begin(is_kept=cache.cache_folder() is not None)


def _on_end(event: Any) -> None:
    if _is_ours(event):
        compiling.end()


listen("numba:compile", _on_start, _on_end)
# A thread waits for this lock, and holds it, both to compile and to load from the cache.
if not listen(
    "numba:compiler_lock", lambda _: own_clocks().pause(), lambda _: own_clocks().resume()
):
    warn_of_missing("the compiler's events", "compilation counts towards time limits")


def _compile(function: Any, **options: Any) -> Any:
    if function.__closure__:
        function.__qualname__ += _closure_mark(function)
    options |= accepted(no_cfunc_wrapper=True)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    cache.attach(compiled, function)
    return compiled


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
    return _compile(function)


def bare_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that allocates nothing: it does no reference counting."""
    return _compile(function, **accepted(_nrt=False))


def inner_kernel(function: Function) -> Function:
    """Like `bare_kernel`, for a function that Python never calls, which halves its compilation."""
    return _compile(function, **accepted(_nrt=False, no_cpython_wrapper=True))


def reordering_kernel(function: Function) -> Function:
    """Like `bare_kernel`, and float sums may be reordered so that they vectorise.

    No bound may rest on such a sum.
    """
    return _compile(function, fastmath={"reassoc", "nsz"}, **accepted(_nrt=False))
