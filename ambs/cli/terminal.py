"""What the command tells on stderr while it works."""

import logging
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ambs import compiling
from ambs._version import __version__

if TYPE_CHECKING:
    from ambs.result import Progress

_DIGITS = 7
_SHORT_DECIMAL = 11
"""A number that ends within so many digits was most likely typed, or summed from such."""
_TICK_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


def printable(text: str) -> str:
    """Spell out line breaks and control codes, which a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def number(value: float) -> str:
    """A number for people. One that is whole or a short decimal, such as a price, is in full."""
    if isinstance(value, int):
        return str(value)
    exact = f"{value:.14g}"  # Without the noise of the last digits.
    if float(exact) == float(f"{value:.{_SHORT_DECIMAL}g}"):
        return exact
    whole_digits = len(f"{abs(value):.0f}")
    return f"{value:.{min(max(_DIGITS, whole_digits), 14)}g}"


def say(message: str) -> None:
    """Print one line on stderr, in place of the progress line if there is one."""
    _show(f"{printable(message)}\n")


def show(text: str) -> None:
    """On a terminal, put this text in the progress line."""
    if _is_terminal():
        _show(text)


@contextmanager
def showing_log() -> Iterator[None]:
    """Say each record of the logger ``ambs``, from INFO up, after a line of versions."""
    logger, handler = logging.getLogger("ambs"), _Sayer(logging.INFO)
    level = logger.level
    logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
    logger.addHandler(handler)
    try:
        logger.info(_versions())
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class _Sayer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            say(record.getMessage())
        except Exception:  # As with any handler, a line that fails must not end the run.
            self.handleError(record)


def _versions() -> str:
    import platform

    import numba
    import numpy
    import scipy

    libraries = ", ".join(f"{each.__name__} {each.__version__}" for each in (numpy, scipy, numba))
    machine = f"{platform.system()} {platform.machine()}"
    return f"ambs {__version__}, Python {platform.python_version()}, {libraries}, {machine}"


@contextmanager
def progress_line(method: str) -> Iterator[Callable[["Progress"], object] | None]:
    """On a terminal, keep a line with the time, cost and bound. Yields the solver's callback."""
    if not _is_terminal():
        yield None
        return
    steps: list[Progress] = []
    done, start = threading.Event(), time.perf_counter()

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            known = (("cost", steps[-1].cost), ("bound", steps[-1].bound)) if steps else ()
            facts = "".join(f", {name} {number(at)}" for name, at in known if at is not None)
            facts += ", compiling" * compiling.is_under_way()
            show(f"{method}: {time.perf_counter() - start:.0f} s{facts} (Ctrl-C keeps the best)")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield steps.append
    finally:
        done.set()
        ticker.join()
        show("")


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _show(text: str) -> None:
    if sys.stderr is not None:
        print(_CLEAR_LINE * _is_terminal() + text, end="", file=sys.stderr, flush=True)
