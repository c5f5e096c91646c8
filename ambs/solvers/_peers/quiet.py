"""Keep what a C library prints away from standard output, which may carry JSON."""

import ctypes
import functools
import os
import platform
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_users = 0
_restore: Callable[[], None]


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send C's standard output to standard error while any thread is inside this block.

    With glibc, what Python prints is left alone. Elsewhere it is diverted too, on all threads.
    """
    global _users, _restore
    with _lock:
        if _users == 0:
            _restore = _divert_stream() if _has_glibc() else _divert_descriptor()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _restore()


@functools.cache
def _has_glibc() -> bool:
    return platform.system() == "Linux" and hasattr(ctypes.CDLL(None), "gnu_get_libc_version")


def _divert_stream() -> Callable[[], None]:
    """Assign to C's ``stdout``, which glibc allows."""
    stdout, stderr = _stream("stdout"), _stream("stderr")
    saved, stdout.value = stdout.value, stderr.value
    return lambda: setattr(stdout, "value", saved)


@functools.cache
def _stream(name: str) -> ctypes.c_void_p:
    return ctypes.c_void_p.in_dll(ctypes.CDLL(None), name)


def _divert_descriptor() -> Callable[[], None]:
    flush = ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
    flush(None)
    try:
        saved = os.dup(1)
        os.dup2(2, 1)
    except OSError:  # A process may have no standard streams at all.
        return lambda: None

    def restore() -> None:
        flush(None)
        os.dup2(saved, 1)
        os.close(saved)

    return restore
