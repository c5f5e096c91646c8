"""The parts of numba that a later release may lack. Without one, ambs warns once and goes on."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import numba


@functools.cache
def warn_of_missing(part: str, consequence: str) -> None:
    """Say, once in a process, what this numba does not offer and what follows from that."""
    warnings.warn(
        f"ambs cannot use {part} of numba {numba.__version__}, so {consequence}; "
        "upgrade ambs, or install an older numba",
        stacklevel=1,
    )


def accepted(**options: bool) -> dict[str, bool]:
    """Those of some undocumented compiler options that this numba has. They only save time."""
    return {name: value for name, value in options.items() if _has_option(name)}


@functools.cache
def _has_option(name: str) -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions

        getattr(CPUTargetOptions, name)
    except (ImportError, AttributeError):
        warn_of_missing(f"the option {name}", "kernels are slower to compile or to run")
        return False
    return True


def listen(kind: str, on_start: Callable[[Any], Any], on_end: Callable[[Any], Any]) -> bool:
    """Call two functions around each event of a kind, on its thread and with its data.

    Returns whether numba has such events.
    """
    try:
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, given: Any) -> None:
                on_start(given.data)

            def on_end(self, given: Any) -> None:
                on_end(given.data)

        event.register(kind, Listener())
    except (ImportError, AttributeError, TypeError, ValueError):
        return False
    return True
