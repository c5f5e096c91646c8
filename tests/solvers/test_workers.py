import os

from ambs.solvers._workers import Workers


def test_no_more_threads_than_the_process_may_use(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {4, 5, 6}, raising=False)
    with Workers(8) as workers:
        assert workers.count == 3
