"""When a run must stop: its time limit, and Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal


class Budget:
    """A clock that solvers poll between short kernel calls, from any thread."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds = seconds
        self._start = time.perf_counter()
        self._interrupted = False
        self.stop_reason: Literal["time_limit", "interrupted"] | None = None

    def elapsed(self) -> float:
        """Seconds since the run began."""
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        """Seconds left, which is infinite without a limit."""
        return max(0.0, self.seconds - self.elapsed())

    def spent(self) -> bool:
        """Tell whether to stop. A true answer marks the run as cut short."""
        if self._interrupted:
            self.stop_reason = "interrupted"
        elif self.elapsed() >= self.seconds:
            self.stop_reason = "time_limit"
        return self.stop_reason is not None

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop; a second one raises as usual.

        A host program's own handler is left alone.
        """
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def request_stop(*_: object) -> None:
            if self._interrupted:
                raise KeyboardInterrupt
            self._interrupted = True

        signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
