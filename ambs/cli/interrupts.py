"""Ctrl-C: it ends the command at once, except while there is an answer to keep.

A `KeyboardInterrupt` would not do. Raised inside an import or a callback from C, it is printed
and ignored, or turned into another error.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NoReturn

from ambs.cli.terminal import say

STATUS = 130

_cleanup = ExitStack()


@contextmanager
def leaving_at_once() -> Iterator[ExitStack]:
    """End the process on Ctrl-C. Yields a stack that is closed however the block ends."""
    sys.unraisablehook = _on_ignored_error
    with _replacing(signal.default_int_handler, _leave), _cleanup:
        yield _cleanup


@contextmanager
def raising() -> Iterator[Callable[[], bool]]:
    """Bring back Python's own handler, which `solve` turns into a request to stop.

    Yields a test of whether Ctrl-C has come. An answer need not show it: it may be proved even so.
    """
    reader, writer = socket.socketpair()
    with reader, writer, ExitStack() as stack:
        reader.setblocking(False)
        writer.setblocking(False)
        with suppress(ValueError):  # Only the main thread gets signals.
            stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(writer.fileno()))

        def was_pressed() -> bool:
            with suppress(BlockingIOError):
                return signal.SIGINT in reader.recv(1024, socket.MSG_PEEK)
            return False

        with _replacing(_leave, signal.default_int_handler):
            yield was_pressed


def caused(error: BaseException | None) -> bool:
    """Whether Ctrl-C is at the root of an error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__ or error.__cause__
    return error is not None


@contextmanager
def _replacing(old: Callable[..., Any], new: Callable[..., Any]) -> Iterator[None]:
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not old:
        yield
        return
    signal.signal(signal.SIGINT, new)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, old)


def _on_ignored_error(ignored: "sys.UnraisableHookArgs") -> None:
    if caused(ignored.exc_value):
        _leave()
    sys.__unraisablehook__(ignored)


def _leave(*_: object) -> NoReturn:
    try:
        _cleanup.close()
        say("interrupted")
    finally:
        os._exit(STATUS)
