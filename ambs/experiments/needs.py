"""What a job needs: estimates for the order of jobs and for a cluster's scheduler."""

import math

from ambs.experiments.job import Job, Run

_SECONDS_A_TRIPLE = {"amgo": 3e-4, "beam": 2e-4, "cpsat": 1e-3, "milp": 3e-4, "lsga": 4e-5}
_BYTES_A_TRIPLE = {"cpsat": 6000, "milp": 4000}
_OVERRUN = {"cpsat": 3.0, "milp": 10.0}
"""How many times its limit a method may take."""


def priority(job: Job) -> int:
    """A rough number of seconds. Long jobs start first, so that none is left to run alone."""
    rate = _SECONDS_A_TRIPLE.get(job.method, 1e-5)
    return round(sum(min(run.setting.time_limit, rate * run.case.n**3) for run in job.runs))


def threads(job: Job) -> int:
    """The most threads that one of its runs uses."""
    return max(run.setting.parameters.get("threads", 1) for run in job.runs)


def memory_mb(job: Job) -> int:
    """An allowance for the largest instance, counting at most 500³ triples."""
    triples = min(max(run.case.n for run in job.runs), 500) ** 3
    return 1000 + math.ceil(triples * _BYTES_A_TRIPLE.get(job.method, 64) / 1e6)


def minutes(job: Job) -> int:
    """An allowance for start-up, and for every run to reach its limit."""
    return 5 + math.ceil(sum(map(_longest, job.runs)) / 60)


def _longest(run: Run) -> float:
    solves = 2 if run.setting.measure_muscle else 1
    return solves * run.setting.time_limit * _OVERRUN.get(run.setting.method, 1.1)
