"""``match="most"``: as many matched items as there can be, and then the best total.

A solver sees only a price on unused places. A price above the spread of all possible totals makes
one proof serve for the count and for the total, and that is the usual case. Where a few huge costs
would call for a price that drowns the ordinary ones, it takes up to three runs; and with real costs
it may take one more, for the last digits.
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
from ambs.sharpening import lacks_only_digits, sharpen
from ambs.task import Task, normalise, rescaled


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
        record.begin(price, with_costs)
        run(dataclasses.replace(pricing.priced(task, price), counts_first=True), record)

    def attempt_afresh(price: float) -> None:  # The solver may have overwritten the last task.
        attempt(rescaled(normalise(objective)), price)

    if start is not None:
        record.offer(start)
    attempt(task, price := pricing.first_price(task))
    if record.tuples is None:
        if objective.places.needed.any():
            return record
        record.offer([])
    if not record.count_proved and not budget.spent():
        attempt(_without_costs(normalise(objective)), 1.0, with_costs=False)
    is_open = record.count_proved and not record.is_within(wanted_gap)
    if is_open and not lacks_only_digits(record, price) and not budget.spent():
        attempt_afresh(price := record.sufficient_price())
    if not record.is_within(wanted_gap) and not task.integral:
        sharpen(record, price, attempt_afresh, budget)
    return record


def _without_costs(task: Task) -> Task:
    for array in task.source.buffers():
        for block in blocks(array):
            block[block < np.inf] = 0
    return task
