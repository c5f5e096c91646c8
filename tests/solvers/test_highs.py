"""One call of HiGHS: what it may claim, and what is left of it after a stop."""

import gc
import math
import sys
import threading
import weakref

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import linprog
from scipy.sparse import csc_array

from ambs.budget import Budget
from ambs.solvers._peers import highs, highs_calls


def cube(n, seed=0):
    """The weights and the matrix of a random assignment. A bound of 0 would be false."""
    weights = np.random.default_rng(seed).integers(-2000, -1000, n**3).astype(float)
    lines = np.indices((n, n, n)).reshape(3, -1) + n * np.arange(3)[:, None]
    return weights, csc_array((np.ones(3 * n**3), lines.T.ravel(), range(0, 3 * n**3 + 1, 3)))


def market_split():
    """Cornuéjols and Dawande's sums to halve, here from below: soon solved well, never proved."""
    matrix = np.random.default_rng(0).integers(0, 100, (8, 70)).astype(float)
    return -matrix.sum(axis=0), matrix, -np.inf, matrix.sum(axis=1) // 2


def running():
    return {thread for thread in threading.enumerate() if thread.name == "HiGHS"}


@pytest.fixture(params=["binding", "public"])
def either_way(request, monkeypatch):
    """Run a test as things are, and with a SciPy whose private binding has gone."""
    if request.param == "binding":
        yield
        return
    monkeypatch.delattr(scipy.optimize._highspy, "_core", raising=False)
    monkeypatch.setitem(sys.modules, "scipy.optimize._highspy._core", None)
    highs.warn_of_changed_binding.cache_clear()
    with pytest.warns(UserWarning, match="cannot stop the HiGHS") as caught:
        yield
    assert len(caught) == 1


@pytest.fixture
def after_a_solution(monkeypatch):
    """Call a function on HiGHS's thread each time that it has found a better solution."""

    def arrange(action):
        def on_event(poll, variables, latest, event, *rest):
            real(poll, variables, latest, event, *rest)
            if event != poll:
                action()

        real = highs_calls._on_event
        monkeypatch.setattr(highs_calls, "_on_event", on_event)

    return arrange


def test_an_error_in_the_model_is_no_proof_of_infeasibility(either_way):
    def solved(coefficient, least):
        return highs.minimise(
            np.ones(2), [[coefficient, 1.0]], least, np.inf, Budget(), most_chosen=2
        )

    refused, impossible = solved(1e30, 1), solved(1.0, 3)
    assert (refused.chosen, refused.finished, refused.bound) == (None, False, -math.inf)
    assert (impossible.chosen, impossible.finished) == (None, True)


def test_the_optimum_and_the_duals_agree_with_scipy(either_way):
    weights, matrix = cube(6, seed=3)
    best = linprog(weights, A_eq=matrix, b_eq=np.ones(18), integrality=1).fun
    answer = highs.minimise(weights, matrix, 1, 1, Budget(), most_chosen=6, integral=True)
    assert answer.finished
    assert [weights[answer.chosen].sum(), answer.bound] == pytest.approx([best, best])

    weights, most, is_exact = weights + 1100, np.arange(18.0) % 2 + 1, np.arange(18) % 9 == 4
    lines = matrix.toarray()
    best = linprog(weights, lines, most, lines[is_exact], most[is_exact]).fun
    x, duals, _ = highs.relax(weights, matrix, most, is_exact, Budget(), math.inf)
    assert [weights @ x, most @ duals] == pytest.approx([best, best])
    assert (weights - duals @ lines).min() > -1e-6


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 0}])
def test_a_search_that_never_began_claims_nothing(either_way, limit):
    weights, matrix = cube(8)
    answer = highs.minimise(weights, matrix, 1, 1, Budget(), most_chosen=8, **limit)
    assert not answer.finished
    assert answer.bound <= linprog(weights, A_eq=matrix, b_eq=np.ones(24)).fun


@pytest.mark.parametrize("patient", [False, True])
def test_ctrl_c_keeps_the_solution_and_ends_highs(after_a_solution, patient):
    weights, matrix, least, most = market_split()
    budget, before = Budget(), running()
    after_a_solution(budget.interrupt)
    answer = highs.minimise(weights, matrix, least, most, budget, most_chosen=70, patient=patient)
    assert not answer.finished
    assert (matrix @ answer.chosen <= most).all()
    assert answer.bound <= weights @ answer.chosen
    for thread in running() - before:
        thread.join()


@pytest.mark.parametrize("stop", ["ctrl-c", "time limit"])
def test_a_highs_that_is_slow_to_stop_has_handed_over_its_solution(after_a_solution, stop):
    def stall():
        if stop == "ctrl-c":
            budget.interrupt()
        else:
            budget.elapsed = lambda: 2000
        released.wait()

    weights, matrix, least, most = market_split()
    budget, released, before = Budget(1000), threading.Event(), running()
    after_a_solution(stall)
    try:
        answer = highs.minimise(weights, matrix, least, most, budget, most_chosen=70)
        (thread,) = running() - before
    finally:
        released.set()
    assert (matrix @ answer.chosen <= most).all()
    thread.join()


def test_a_cancelled_lp_stops():
    weights, matrix = cube(20)
    programme = highs._programme(weights, matrix, 1, 1, False, {"presolve": False})
    call = highs_calls.BindingCall(programme)
    call.cancel()
    assert call.run() == highs_calls.Outcome(highs_calls.Status.STOPPED)


def test_a_call_leaves_no_model_behind():
    call = highs_calls.BindingCall(highs._programme(*cube(3), 1, 1, True, {}))
    assert highs.awaited(call, Budget(), patient=False).x.sum() == pytest.approx(3)
    left = weakref.ref(call)
    del call
    gc.collect()
    assert left() is None
