"""The one decorator that compiles kernels, and where their machine code is cached.

Numba checks only a function's own file for changes, so it serves stale code after a callee in
another file changes. The cache folder is therefore named after a hash of every kernel source.
"""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNELS = Path(__file__).parent


@functools.cache
def cache_folder() -> Path | None:
    """The first writable of ``NUMBA_CACHE_DIR``, the package and the user's cache, if any."""
    digest = hashlib.sha256()
    for source in sorted(_KERNELS.rglob("*.py")):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for root in (os.environ.get("NUMBA_CACHE_DIR"), _KERNELS / "__pycache__", home):
        if not root:
            continue
        folder = Path(root) / "ambs" / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        folder = cache_folder()
        config: Any = numba.config
        saved, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            jit = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", **options)
            return cast(Function, jit(function))
        finally:
            config.CACHE_DIR = saved

    return decorate


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and cache on disk. Call with one signature only."""
    return _compiler(no_cfunc_wrapper=True)(function)


def bare_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that allocates nothing: it does no reference counting."""
    return _compiler(no_cfunc_wrapper=True, _nrt=False)(function)


def reordering_kernel(function: Function) -> Function:
    """Like `bare_kernel`, and float sums may be reordered so that they vectorise.

    No bound may rest on such a sum.
    """
    return _compiler(no_cfunc_wrapper=True, _nrt=False, fastmath={"reassoc", "nsz"})(function)
