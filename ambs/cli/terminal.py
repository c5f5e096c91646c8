"""What the command tells on stderr while it works."""

import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from ambs.result import Progress

_TICK_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


def printable(text: str) -> str:
    """Spell out line breaks and control codes, which a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def number(value: float) -> str:
    """A whole number in full, and a real one without the noise of its last digits."""
    return str(value) if isinstance(value, int) else f"{value:.14g}"


def say(message: str) -> None:
    """Print one line on stderr."""
    print(printable(message), file=sys.stderr, flush=True)


class _CompileNotice(event.Listener):
    told = False

    def on_start(self, _: object) -> None:
        if not self.told:
            self.told = True
            say("Compiling the solver. This takes up to a minute, and is cached for later runs.")

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say so if a kernel is compiled, rather than loaded from the cache."""
    with event.install_listener("numba:compile", _CompileNotice()):
        yield


@contextmanager
def progress_line(method: str) -> Iterator[Callable[[Progress], object] | None]:
    """On a terminal, keep a line with the time, cost and bound. Yields the solver's callback."""
    if not sys.stderr.isatty():
        yield None
        return
    steps, done, start = [Progress(0, None, None)], threading.Event(), time.perf_counter()

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            known = (("cost", steps[-1].cost), ("bound", steps[-1].bound))
            facts = "".join(f", {name} {value:.8g}" for name, value in known if value is not None)
            line = f"{method}: {time.perf_counter() - start:.0f} s{facts} (Ctrl-C keeps the best)"
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield steps.append
    finally:
        done.set()
        ticker.join()
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
