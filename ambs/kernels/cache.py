"""Kernels' machine code on disk: one file for each kernel, signature and kind of machine.

Numba's own cache will not do. It misses a change to a callee in another file, processes that
save at once can corrupt its shared index, and it raises on a full disk or a damaged file. Here a
file is named after all that its code depends on and is written whole, so no lock is needed.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np

from ambs import imports
from ambs.kernels.internals import warn_of_missing
from ambs.storage import check_writable, write_whole

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_NAME_CHARACTERS = 20
"""For each half of a file's name, the kernel's and the hash: Windows limits a path to 260."""


@functools.cache
def cache_folder() -> Path | None:
    """The first writable of ``NUMBA_CACHE_DIR``, the package and the user's cache, if any."""
    for folder in _candidates():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            check_writable(folder)
            return folder
    return None


@functools.cache
def folders_in_use() -> list[Path]:
    """Where code is looked for: in `cache_folder`, and before that in the read-only ones."""
    folders, writable = _candidates(), cache_folder()
    if writable is not None:
        folders = folders[: folders.index(writable) + 1]
    return list(filter(os.path.isdir, folders))


@functools.cache
def _candidates() -> list[Path]:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    package = str(Path(__file__).with_name("__pycache__"))
    folders = []
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), package, home)):
        with contextlib.suppress(OSError):  # The working folder may be gone.
            folders.append(Path(root).absolute() / "ambs")
    return folders


def attach(dispatcher: Any, function: FunctionType) -> None:
    """Give a kernel its cache, if it has a source file."""
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set.
        return
    if not hasattr(dispatcher, "_cache"):
        _warn_of_no_cache()
        return
    with contextlib.suppress(OSError):
        dispatcher._cache = KernelCache(function, dispatcher._cache)


class KernelCache:
    """What a numba dispatcher asks before it compiles, and tells afterwards.

    All else is left to `idle`, the cache that the dispatcher came with, which stores nothing.
    """

    def __init__(self, function: FunctionType, idle: Any) -> None:
        self._idle = idle
        code = function.__code__
        self._name = code.co_name.strip("<>")[:_NAME_CHARACTERS]
        # Hashed at import, because the files may change before the kernel is first called.
        sources = _sources_digest(Path(code.co_filename))
        self._identity = (function.__module__, function.__qualname__, code.co_firstlineno, sources)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stored code, or None if it is absent or damaged."""
        try:
            from numba.core.compiler import CompileResult

            rebuild = CompileResult._rebuild
            context.refresh()
            parts = self._stored(signature, context.codegen())
            return None if parts is None else rebuild(context, *parts)
        except Exception:
            _warn_of_no_cache()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the code if that can be done. If not, the next process compiles it again."""
        try:
            from numba.core.serialize import dumps

            if compiled.lifted or compiled.library.has_dynamic_globals:
                return  # It holds addresses in this process.
            if (folder := cache_folder()) is not None:
                path = folder / self._file_name(signature, compiled.codegen)
                pickled = dumps((signature, compiled._reduce()))
                write_whole(path, hashlib.sha256(pickled).digest() + pickled)
        except OSError:
            pass  # The disk is full.
        except Exception:
            _warn_of_no_cache()

    def has(self, signature: Any, codegen: Any) -> bool:
        """Whether the code for a signature is stored."""
        return self._stored(signature, codegen) is not None

    def signatures(self, codegen: Any) -> Iterator[Any]:
        """Those for which code is stored, from today's sources and for this machine."""
        for folder in folders_in_use():
            for file in folder.glob(f"{self._name}-*.nbc"):
                signature, _ = _content(file)
                if file.name == self._file_name(signature, codegen):
                    yield signature

    def _stored(self, signature: Any, codegen: Any) -> Any:
        for folder in folders_in_use():
            stored_signature, parts = _content(folder / self._file_name(signature, codegen))
            if stored_signature == signature:  # Two types can print alike.
                return parts
        return None

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        machine = (codegen.magic_tuple(), getattr(numba.config, "BOUNDSCHECK", None))
        key = hashlib.sha256(repr((self._identity, str(signature), versions, machine)).encode())
        return f"{self._name}-{key.hexdigest()[:_NAME_CHARACTERS]}.nbc"


def _content(file: Path) -> tuple[Any, Any]:
    """A file's signature and code, or None for both if it is absent or damaged."""
    with contextlib.suppress(Exception):  # Unpickling an outdated file can raise anything.
        content = file.read_bytes()
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(pickled).digest() == checksum:
            signature, parts = pickle.loads(pickled)
            return signature, parts
    return None, None


def _warn_of_no_cache() -> None:
    warn_of_missing("the stored code", "every process compiles its kernels anew")


@functools.cache
def _sources_digest(file: Path) -> str:
    return imports.digest(imports.files_behind(file, ("ambs.kernels.",)))
