"""Which source files a result rests on, so that an edit reruns no more than it must."""

import functools

from ambs.imports import digest, file_of, files_behind

_CORE = tuple(
    f"ambs.{name}" for name in ("budget", "most", "objective", "problem.sources", "record", "task")
)
"""What stands between a problem and every solver."""

_FOLLOWED = ("ambs.solvers.", "ambs.kernels.", *_CORE)


@functools.cache
def solver_digest(*methods: str) -> str:
    """A hash of some methods, of the solver and kernel modules they import, and of the core."""
    modules = (*_CORE, *(f"ambs.solvers.{method}" for method in methods))
    starts = filter(None, map(file_of, modules))
    return digest({file for start in starts for file in files_behind(start, _FOLLOWED)})
