"""Runs in a child process, which is killed if one takes too much memory or overruns its limit."""

import math
import multiprocessing
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import psutil

from ambs.budget import Budget
from ambs.errors import InputError
from ambs.experiments.rows import Row
from ambs.experiments.run import Run, perform

_POLL = 0.1
"""Seconds between two looks at a run, in which it can fill a few hundred MB at most."""

_MB = 10**6


def guarded(runs: Sequence[Run]) -> Iterator[Row]:
    """Give each run's row. After a run that had to be killed, a new child does the rest."""
    done = 0
    while done < len(runs):
        for row in _until_stopped(runs[done:]):
            done += 1
            yield row


def _until_stopped(runs: Sequence[Run]) -> Iterator[Row]:
    context = multiprocessing.get_context("spawn")
    inbox, outbox = context.Pipe(duplex=False)
    began = context.RawArray("d", [math.nan] * len(runs))
    child = context.Process(target=_work, args=(runs, outbox, began), daemon=True)
    child.start()
    outbox.close()
    try:
        process = psutil.Process(child.pid)
        for place, run in enumerate(runs):
            while not inbox.poll(_POLL):
                if stopped := _stopped(run, process, time.monotonic() - began[place]):
                    yield stopped
                    return
            try:
                message = inbox.recv()
            except EOFError:
                child.join()
                raise ChildProcessError(
                    f"{run.setting.solver} ended with code {child.exitcode} on {run.case.name}"
                ) from None
            if isinstance(message, InputError):
                raise message
            yield message
    finally:
        child.kill()
        child.join()
        inbox.close()


def _stopped(run: Run, process: psutil.Process, seconds: float) -> Row | None:
    """The row of a run that has passed a limit. `seconds` is NaN until the run has begun."""
    if math.isnan(seconds):
        return None
    with suppress(psutil.NoSuchProcess):
        if process.memory_info().rss > (run.memory_limit or math.inf) * _MB:
            status, remark = "out_of_memory", f"stopped at {run.memory_limit:g} MB"
        elif seconds > run.setting.time_limit + (run.overrun_limit or math.inf):
            status, remark = "overran", f"stopped {run.overrun_limit:g} s after its time limit"
        else:
            return None
        return run.unsolved(status, remark, seconds, None)
    return None


def _work(runs: Sequence[Run], outbox: Any, began: Any) -> None:
    """In the child: send each row, and keep `began` at the moment when each run's clock read 0.

    That moment moves, since the clock stands still while a kernel compiles.
    """
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    clocks: list[Budget] = []

    def tell() -> None:
        for place in range(len(clocks))[-1:]:
            began[place] = time.monotonic() - clocks[place].elapsed()

    def keep_telling() -> None:
        while True:
            time.sleep(_POLL)
            tell()

    def start(clock: Budget) -> None:
        clocks.append(clock)
        tell()

    threading.Thread(target=keep_telling, daemon=True).start()
    try:
        for row in perform(runs, start):
            outbox.send(row)
    except InputError as error:
        outbox.send(error)
