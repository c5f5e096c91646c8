"""An answer as a few lines for people to read."""

from collections.abc import Hashable, Iterator, Sequence

from ambs.cli.terminal import number, printable
from ambs.instances import Instance, catalogue
from ambs.instances.instance import known_optimum
from ambs.result import Result

_MOST_MATCHES, _MOST_UNMATCHED = 20, 8
_STATUS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible (not proved to be the best)",
    "time_limit": "time_limit (the best found in time)",
    "interrupted": "interrupted (the best found so far)",
}


def as_lines(instance: Instance, result: Result) -> str:
    """The facts of the run and, for a user's own file, the matches."""
    lines = [f"{name:<10}{value}" for name, value in _facts(instance, result) if value]
    if instance.path is not None and instance.name not in catalogue.NAMES and len(result.triples):
        lines += ["", *_table(result)]
    return "\n".join(map(printable, lines))


def _facts(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    remark = " (a stand-in: its costs are not the paper's)" if instance.stand_in else ""
    yield "instance", f"{instance.name}{remark}, {' × '.join(map(str, instance.shape))}"
    settings = [f"{key}={value}" for key, value in result.parameters.items()]
    limit = "no time limit" if result.time_limit is None else f"time limit {result.time_limit:g} s"
    yield "solver", f"{result.method} ({', '.join([*settings, f'seed={result.seed}', limit])})"
    yield "cost", number(result.cost) + " (maximised)" * result.maximize
    if result.bound is not None:
        yield "bound", f"{number(result.bound)} (gap {100 * (result.gap or 0):.3g}%)"
    if (optimum := known_optimum(instance, result.maximize, result.unmatched_cost)) is not None:
        yield "optimum", f"{optimum} (known{', for the stand-in' * instance.stand_in})"
    yield "status", _STATUS[result.status]
    phases = "".join(f", {name} {seconds:.3f}" for name, seconds in result.phases.items())
    yield "time", f"{result.wall_seconds:.3f} s (CPU {result.cpu_seconds:.3f}{phases})"
    yield "work", ", ".join(f"{key.replace('_', ' ')} {n:,}" for key, n in result.counts.items())
    left_out = zip(result.sets, result.unmatched, strict=True)
    yield "unmatched", "; ".join(f"{axis}: {_some(labels)}" for axis, labels in left_out if labels)


def _some(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - _MOST_UNMATCHED:,} more" * (len(labels) > _MOST_UNMATCHED)
    return ", ".join(map(str, labels[:_MOST_UNMATCHED])) + more


def _table(result: Result) -> Iterator[str]:
    shown = zip(result.matches[:_MOST_MATCHES], result.triple_costs.tolist(), strict=False)
    rows = [(*result.axes, "cost"), *((*map(str, labels), number(cost)) for labels, cost in shown)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
    if len(result.triples) > _MOST_MATCHES:
        yield f"and {len(result.triples) - _MOST_MATCHES:,} more; output=answer.csv saves them all"
