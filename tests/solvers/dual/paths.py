"""Settings that send a small problem down the paths that large ones take."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from ambs.solvers.dual import plan, routes, settings
from ambs.solvers.dual.shares import fixed


def _with_share(name, share):
    return tuple(step._replace(share=share) if step.name == name else step for step in plan.PLAN)


PROGRAMME = {"ROUTES": tuple(route for route in routes.ROUTES if route.name == "programme")}
"""To go with a path that has no routes, for limits that the plan does not know."""

_SEARCHED = {"ROUTES": ()}
_PRICED = _SEARCHED | {"MOST_OUTRIGHT": 0}
_CROWDED = _PRICED | {
    "HEAD_START": 0,
    "REINFORCED_ROWS": 1,
    "PLAN": _with_share("proof", fixed(3e-3)),
}
_FRACTIONAL = _PRICED | {"LEAST_LONG_ROWS": 0, "FRACTIONAL_LEAD": 1e9}
_UNLISTED = _SEARCHED | {"MOST_LISTED": 0, "LEAST_WORTH_THINNING": 0}

PATHS = {
    "usual": {},
    "no routes": _SEARCHED,
    "priced": _PRICED,
    "every strategy": _CROWDED,
    "pair search": _UNLISTED | {"WORK_PER_SPARSE_ASSIGNMENT": -1e9, "THIN_TABLE": 0},
    "dimensionwise": _UNLISTED | _CROWDED,
    "pieces": _UNLISTED | {"LEAST_PIECE": 1, "MOST_LISTED": 4, "THIN_TABLE": 1, "THIN_ARRAY": 1},
    "fractional": _FRACTIONAL | {"LARGEST_REGION": 1},
    "fractional by HiGHS": _FRACTIONAL | {"TREE_BEFORE_HIGHS": 0},
    "smoothing": _CROWDED | {"MOST_INTERIOR_ITEMS": 0, "MOST_BEAM_ROWS": 0},
}


@contextmanager
def taking(path, **more):
    with ExitStack() as stack:
        for name, value in (PATHS[path] | more).items():
            module = {"PLAN": plan, "ROUTES": routes}.get(name, settings)
            stack.enter_context(mock.patch.object(module, name, value))
        yield


def without(*names):
    """Leave out the steps and the routes of these names."""
    return taking(
        "usual",
        PLAN=tuple(step for step in plan.PLAN if step.name not in names),
        ROUTES=tuple(route for route in routes.ROUTES if route.name not in names),
    )
