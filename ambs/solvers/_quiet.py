"""Keep what a C library prints away from standard output, which may carry JSON."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_lock = threading.Lock()
_users = 0
_saved: int | None = None


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Point file descriptor 1 at standard error while any thread is inside this block."""
    global _users, _saved
    with _lock:
        _users += 1
        if _users == 1:
            _flush_c_streams()
            with suppress(OSError):  # A process may have no standard streams at all.
                _saved = os.dup(1)
                os.dup2(2, 1)
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0 and _saved is not None:
                _flush_c_streams()
                os.dup2(_saved, 1)
                os.close(_saved)
                _saved = None


def _flush_c_streams() -> None:
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
