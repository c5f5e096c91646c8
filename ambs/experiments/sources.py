"""Which source files a result rests on, so that an edit reruns no more than it must."""

import functools

from ambs.imports import ROOT, digest, file_of, files_behind

_CORE = ("budget", "objective", "record", "task")
_FOLLOWED = ("ambs.solvers.", "ambs.kernels.")


@functools.cache
def solver_digest(*methods: str) -> str:
    """A hash of some methods, of the solver and kernel modules they import, and of the core."""
    files = {ROOT / "ambs" / f"{name}.py" for name in _CORE}
    for file in filter(None, (file_of(f"ambs.solvers.{method}") for method in methods)):
        files |= files_behind(file, _FOLLOWED)
    return digest(files)
