"""Solvers for the axial three-index assignment problem.

The names listed here are the public interface. The submodules are internal.
"""

from ambs._version import __version__
from ambs.api import solve
from ambs.errors import InfeasibleError, InputError, NoSolutionError
from ambs.loading import load
from ambs.problem import Problem
from ambs.result import Progress, Result

__all__ = [
    "InfeasibleError",
    "InputError",
    "NoSolutionError",
    "Problem",
    "Progress",
    "Result",
    "__version__",
    "load",
    "solve",
]
