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
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, config, serialize

from ambs import imports
from ambs.storage import check_writable, write_whole

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_NAME_CHARACTERS = 20
"""For each half of a file's name, the kernel's and the hash: Windows limits a path to 260."""


@functools.cache
def cache_folder() -> Path | None:
    """The first writable of ``NUMBA_CACHE_DIR``, the package and the user's cache, if any."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    package = str(Path(__file__).with_name("__pycache__"))
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), package, home)):
        with contextlib.suppress(OSError):
            folder = Path(root).absolute() / "ambs"
            folder.mkdir(parents=True, exist_ok=True)
            check_writable(folder)
            return folder
    return None


class KernelCache(caching.NullCache):
    """What a numba dispatcher asks before it compiles, and tells afterwards.

    Raises `OSError` if the function has no source file.
    """

    def __init__(self, function: FunctionType) -> None:
        code = function.__code__
        self._name = code.co_name.strip("<>")[:_NAME_CHARACTERS]
        # Hashed at import, because the files may change before the kernel is first called.
        sources = _sources_digest(Path(code.co_filename))
        self._identity = (function.__module__, function.__qualname__, code.co_firstlineno, sources)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stored code, or None if it is absent or damaged."""
        context.refresh()
        with contextlib.suppress(Exception):
            content = self._path(signature, context.codegen()).read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(pickled).digest() == checksum:
                stored_signature, parts = pickle.loads(pickled)
                if stored_signature == signature:  # Two types can print alike.
                    return compiler.CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the code if that can be done. If not, the next process compiles it again."""
        if compiled.lifted or compiled.library.has_dynamic_globals:
            return  # It holds addresses in this process.
        with contextlib.suppress(Exception):
            path = self._path(signature, compiled.codegen)
            pickled = serialize.dumps((signature, compiled._reduce()))
            write_whole(path, hashlib.sha256(pickled).digest() + pickled)

    def _path(self, signature: Any, codegen: Any) -> Path:
        if (folder := cache_folder()) is None:
            raise FileNotFoundError("no cache folder is writable")
        versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        machine = (codegen.magic_tuple(), getattr(config, "BOUNDSCHECK", None))
        key = hashlib.sha256(repr((self._identity, str(signature), versions, machine)).encode())
        return folder / f"{self._name}-{key.hexdigest()[:_NAME_CHARACTERS]}.nbc"


@functools.cache
def _sources_digest(file: Path) -> str:
    return imports.digest(imports.files_behind(file, ("ambs.kernels.",)))
