"""``match="most"``: as many matched items as there can be, and then the best total.

A solver sees only a price on unused places. A price above the spread of all possible totals makes
one proof serve for the count and for the total, and that is the usual case. Where a few huge costs
would call for a price that drowns the ordinary ones, it takes up to three runs.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from ambs.arrays import Ints
from ambs.budget import Budget
from ambs.most.pricing import Pricing
from ambs.most.record import CountingRecord
from ambs.objective import Objective
from ambs.problem.costs import blocks
from ambs.record import Record
from ambs.result import Progress
from ambs.task import Task, normalise


def solve(
    objective: Objective,
    task: Task,
    run: Callable[[Task, Record], None],
    start: Ints | None,
    wanted_gap: float,
    budget: Budget,
    listener: Callable[[Progress], object] | None,
) -> Record:
    """Let a solver `run` on priced versions of the objective's task."""
    pricing = Pricing(objective, task)
    record = CountingRecord(objective, task, pricing, budget, listener)

    def attempt(task: Task, price: float, with_costs: bool = True) -> None:
        task = dataclasses.replace(
            task, price=np.where(pricing.is_priced, price, 0.0), counts_first=True
        )
        record.begin(task, price, with_costs)
        run(task, record)

    if start is not None:
        record.offer(start)
    attempt(task, pricing.first_price(task))
    if record.tuples is None:
        record.offer([])
    # The solver may have overwritten the task, so each further run gets a new one.
    if not record.count_proved and not budget.spent():
        attempt(_without_costs(normalise(objective)), 1.0, with_costs=False)
    if record.gap is not None and record.gap > wanted_gap and not budget.spent():
        attempt(normalise(objective), record.sufficient_price())
    return record


def _without_costs(task: Task) -> Task:
    for array in task.source.arrays():
        for block in blocks(array):
            block[block < np.inf] = 0
    return dataclasses.replace(task, depth=None)
