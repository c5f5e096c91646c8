"""The wait for the compiler: say once that it has begun, and keep its time.

Numba compiles on one thread at a time, so `begin` and `end` need no lock.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TextIO

_KEPT = "It is kept for later runs; `ambs --compile` does all of it ahead."
_NOT_KEPT = "To keep it for later runs, set NUMBA_CACHE_DIR to a folder that can be written."
_NOTEBOOKS = ("ipykernel", "marimo")
"""The packages whose streams lead to a person, though they are no terminal."""


def _print(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@dataclass
class _Wait:
    say: Callable[[str], None] = _print
    is_told: bool = False
    depth: int = 0
    began: float = 0.0
    seconds: float = 0.0


_wait = _Wait()


def begin(is_kept: bool) -> None:
    """Note that a kernel starts to compile, perhaps within another."""
    if not _wait.depth:
        _wait.began = time.perf_counter()
    _wait.depth += 1
    if not _wait.is_told:
        _wait.is_told = True
        with suppress(OSError, ValueError, AttributeError):  # A closed stream must not end a run.
            if _is_watched(sys.stderr):
                advice = _KEPT if is_kept else _NOT_KEPT
                _wait.say(f"ambs is compiling, which can take a minute. {advice}")


def _is_watched(stream: TextIO) -> bool:
    return stream.isatty() or type(stream).__module__.startswith(_NOTEBOOKS)


def end() -> None:
    """Note that a kernel is compiled, or has failed to."""
    _wait.depth -= 1
    if not _wait.depth:
        _wait.seconds += time.perf_counter() - _wait.began


def is_under_way() -> bool:
    """Whether a kernel is being compiled."""
    return _wait.depth > 0


def seconds() -> float:
    """The wall time that this process has spent on finished compilations."""
    return _wait.seconds


@contextmanager
def told_by(say: Callable[[str], None]) -> Iterator[None]:
    """Hand the notice to a function, in place of printing it."""
    before, _wait.say = _wait.say, say
    try:
        yield
    finally:
        _wait.say = before
