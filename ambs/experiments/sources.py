"""Which source files a result rests on, so that an edit reruns no more than it must."""

import functools

from ambs.imports import digest, file_of, files_behind

_CORE = tuple(
    f"ambs.{name}"
    for name in (
        *("budget", "objective", "problem.sources", "task", "rounding"),
        *("most", "proof", "record", "sharpening", "problem.sources.thresholded"),
    )
)
"""What stands between a problem and every solver."""

_FOLLOWED = ("ambs.solvers.", "ambs.kernels.", *_CORE)


@functools.cache
def solver_digest(method: str, *others: str) -> str:
    """A hash of a method, the core and any other modules, with the solver code that they import."""
    modules = (*_CORE, f"ambs.solvers.{method}", *others)
    starts = filter(None, map(file_of, modules))
    return digest({file for start in starts for file in files_behind(start, _FOLLOWED)})
