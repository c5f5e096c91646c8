"""Solvers for the axial three-index assignment problem and its relatives.

`solve` matches items across any number of sets, or into teams from one set, with a proof or a
bound. A `Problem` is made of an array, a list, pair tables or points, and `load` reads one from a
file. `k_best` gives the runners-up, `muscle` says which matches are certain, and `plot` draws.

The names listed here are the public interface. The submodules are internal. Each name is imported
when it is first used, so that the command can take charge of Ctrl-C before NumPy loads.

Examples
--------
>>> import ambs
>>> shifts = [("Ada", "van", "Mon", 3), ("Ada", "bus", "Tue", 1), ("Ben", "van", "Mon", 4)]
>>> result = ambs.solve(ambs.Problem.from_tuples(shifts))
>>> result.status, result.cost, result.matches
('optimal', 5, [('Ada', 'bus', 'Tue'), ('Ben', 'van', 'Mon')])
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING, Any

from ambs._version import __version__
from ambs.errors import InfeasibleError, InputError, NoSolutionError, StalledWarning

__all__ = [
    "InfeasibleError",
    "InputError",
    "NoSolutionError",
    "Problem",
    "Progress",
    "Result",
    "StalledWarning",
    "__version__",
    "k_best",
    "load",
    "muscle",
    "plot",
    "solve",
]

if TYPE_CHECKING:
    from ambs import plot
    from ambs.alternatives import k_best, muscle
    from ambs.api import solve
    from ambs.loading import load
    from ambs.problem import Problem
    from ambs.result import Progress, Result
else:
    # No submodule may have one of these names: importing it would hide the public one.
    _HOMES = {
        "solve": "api",
        "k_best": "alternatives",
        "muscle": "alternatives",
        "load": "loading",
        "Problem": "problem",
        "Progress": "result",
        "Result": "result",
    }

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            globals()[name] = getattr(importlib.import_module(f"ambs.{_HOMES[name]}"), name)
            return globals()[name]
        if name.isidentifier() and name[0] != "_" and importlib.util.find_spec(f"ambs.{name}"):
            return importlib.import_module(f"ambs.{name}")
        raise AttributeError(f"module 'ambs' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
