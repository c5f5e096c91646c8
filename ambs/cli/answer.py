"""What a run found, in the one shape from which every format is written."""

import dataclasses
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ambs._version import __version__
from ambs.cli.table import Table, free_name, of_frame
from ambs.cli.terminal import number
from ambs.instances import Instance
from ambs.problem.contents import shape_in_words
from ambs.result import Result

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 2

Fact = tuple[str, str]

_MOST_UNMATCHED = 8
_STATUS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible (not proved to be the best)",
    "time_limit": "time_limit (the best found in time)",
    "interrupted": "interrupted (the best found so far)",
}
_STALLED = "feasible (not proved; ended early, since more time is unlikely to help)"
_RESULT_FIELDS = (
    *("seed", "parameters", "time_limit", "maximize", "unmatched_cost", "match", "min_size"),
    *("capacity", "status", "count_proved", "cost", "bound", "lower_bound", "gap", "cpu_seconds"),
    *("wall_seconds", "phases", "counts", "matches", "unmatched", "history", "tuples"),
    *("tuple_costs", "triples", "triple_costs", "min_use", "may_close"),
)
_RANK_FIELDS = (
    *("rank_proved", "status", "count_proved", "cost", "bound", "matches", "unmatched", "tuples"),
    "tuple_costs",
)


@dataclass(frozen=True)
class Answer:
    """Facts for people, tables by name with the main one first, and the fields of the JSON.

    An `overview` is printed even for an instance whose main table is not.
    """

    facts: list[Fact]
    tables: dict[str, Table]
    fields: dict[str, Any]
    overview: Table | None = None

    @property
    def table(self) -> Table:
        """The main table: the one that a CSV holds."""
        return next(iter(self.tables.values()))


def of_result(instance: Instance, result: Result) -> Answer:
    """One solution."""
    return Answer(
        [*_problem_facts(instance), *_result_facts(instance, result)],
        {
            "matches": Table((*result.axes, "cost"), _rows(result)),
            "unmatched": Table(("set", "item"), _unmatched(result)),
        },
        _problem_fields(instance) | _result_fields(instance, result),
    )


def of_ranking(instance: Instance, results: list[Result], k: int, is_cut_short: bool) -> Answer:
    """The `k` best solutions, or fewer. Beside them are the facts and fields of the first."""
    first = of_result(instance, results[0])
    ranked, best = list(enumerate(results, start=1)), set(results[0].matches)
    ranks = Table(("rank", "total", "proved", "matches", "new"), [])
    matches = Table((*ranks.header[:3], *first.table.header), [])
    for rank, result in ranked:
        start = (rank, result.cost, result.rank_proved)
        ranks.rows.append((*start, len(result.tuples), len(set(result.matches) - best)))
        # A solution that matches nothing still needs a row.
        rows = _rows(result) or [(None,) * len(first.table.header)]
        matches.rows.extend((*start, *row) for row in rows)
    unmatched = [(rank, *row) for rank, result in ranked for row in _unmatched(result)]
    proved = sum(bool(result.rank_proved) for result in results)
    fact = f"{len(results):,} of {k:,} found, {proved:,} proved"
    if is_cut_short:
        fact += "; INCOMPLETE: the search stopped, and there may be more"
        ranks, matches = lacking_ranks(ranks, len(results)), lacking_ranks(matches, len(results))
    elif len(results) < k:
        fact += "; there are no more"
    solutions = [
        {"rank": rank} | {name: getattr(result, name) for name in _RANK_FIELDS}
        for rank, result in ranked
    ]
    is_complete = proved == len(results) and not is_cut_short
    return Answer(
        [*first.facts, ("ranks", fact)],
        {
            "matches": matches,
            "ranks": ranks,
            "unmatched": Table(("rank", "set", "item"), unmatched),
        },
        first.fields | {"k_best": k, "complete": is_complete, "solutions": solutions},
        overview=ranks,
    )


def of_muscle(instance: Instance, frame: "pd.DataFrame", run: dict[str, Any]) -> Answer:
    """The frame from `muscle`. `run` has the fields that say what was asked."""
    table = of_frame(frame)
    width = len(instance.axes)
    rows = [
        {"match": row[:width], "cost": row[width], "backbone": row[width + 1]}
        | {"undecided": "".join(filter(None, row[width + 2 :])) or None}
        for row in table.rows
    ]
    is_complete, is_listed = bool(frame.attrs["complete"]), bool(frame.attrs["listed"])
    doubts = [row["undecided"] for row in rows]
    status = "complete (proved)"
    if not is_complete:
        status = f"INCOMPLETE: {len(rows) - doubts.count(None):,} rows are undecided"
        status += ", and so are all the tuples that have no row" * (not is_listed)
    if not is_listed:
        table = _lacking(table, "all other tuples")
    some, within = "" if is_complete else "at least ", number(run["within"])
    best = "largest" if run["maximize"] else "least"
    used = f"{some}{len(rows) - doubts.count('muscle'):,} tuples"
    facts = [
        ("muscle", f"{used} are in some solution within {within} of the {best} total"),
        ("backbone", f"{some}{frame['backbone'].sum():,} of them are in all those solutions"),
        ("status", status),
    ]
    fields = {"complete": is_complete, "listed": is_listed, "muscle": rows}
    return Answer(
        [*_problem_facts(instance), *facts],
        {"muscle": table},
        _problem_fields(instance) | run | fields,
        overview=table,
    )


def with_wait(answer: Answer, seconds: float) -> Answer:
    """Add the time that went into compiling, after the run's own if the answer tells that."""
    facts = list(answer.facts)
    if seconds:
        names = [name for name, _ in facts]
        place = names.index("time") + 1 if "time" in names else len(facts)
        facts.insert(place, ("compiling", f"{seconds:.1f} s besides; ambs --compile does it ahead"))
    fields = answer.fields | {"compile_seconds": seconds}
    return dataclasses.replace(answer, facts=facts, fields=fields)


def lacking_ranks(table: Table, found: int) -> Table:
    """End a table of the k best with a row that says where the search stopped."""
    return _lacking(table, f"ranks after {found}")


def _lacking(table: Table, what: str) -> Table:
    """End a table with a row that says what it lacks, because a CSV has no other place for that."""
    if table.header[-1] != "undecided":
        header = (*table.header, free_name("undecided", table.header))
        table = Table(header, [(*row, "") for row in table.rows])
    return Table(table.header, [*table.rows, (*[None] * (len(table.header) - 1), what)])


def _unmatched(result: Result) -> list[tuple[Any, ...]]:
    left_out = zip(result.sets, result.unmatched, strict=True)
    return [(name, label) for name, labels in left_out for label in labels]


def _rows(result: Result) -> list[tuple[Any, ...]]:
    costs = result.tuple_costs.tolist()
    return [(*labels, cost) for labels, cost in zip(result.matches, costs, strict=True)]


def _problem_fields(instance: Instance) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "ambs_version": __version__,
        "instance": instance.name,
        "reading": instance.reading and dataclasses.asdict(instance.reading),
        **{name: getattr(instance, name) for name in ("stand_in", "shape", "axes", "sets")},
        "teams": instance.teams,
    }


def _result_fields(instance: Instance, result: Result) -> dict[str, Any]:
    first = {"known_optimum": instance.optimum_for(result), "solver": result.method}
    return first | {name: getattr(result, name) for name in _RESULT_FIELDS}


def _problem_facts(instance: Instance) -> Iterator[Fact]:
    remark = " (a stand-in: its costs are not the paper's)" if instance.stand_in else ""
    sizes = shape_in_words(instance.shape)
    if instance.teams is not None:
        items, most = instance.shape[0], len(instance.shape)
        fewer = f"{most - 1} or " * (items % instance.teams > 0)
        sizes = f"{instance.teams:,} team{'s' * (instance.teams > 1)} of {fewer}{most} from {items}"
    elif instance.one_set:
        sizes = f"teams of {len(instance.shape)} from {instance.shape[0]}"
    yield "instance", f"{instance.name}{remark}, {sizes}"
    if instance.reading is not None:
        yield "read as", str(instance.reading)


def _result_facts(instance: Instance, result: Result) -> Iterator[Fact]:
    settings = [f"{key}={value}" for key, value in result.parameters.items()]
    limit = "no time limit" if result.time_limit is None else f"time limit {result.time_limit:g} s"
    yield "solver", f"{result.method} ({', '.join([*settings, f'seed={result.seed}', limit])})"
    if result.count_proved is not None:
        doubt = "" if result.count_proved else "not "
        yield "matches", f"{len(result.tuples):,} ({doubt}proved to match the most items)"
    yield "cost", number(result.cost) + " (maximised)" * result.maximize
    if result.bound is not None:
        yield "bound", f"{number(result.bound)} (gap {100 * (result.gap or 0):.3g}%)"
    if (optimum := instance.optimum_for(result)) is not None:
        yield "optimum", f"{optimum} (known{', for the stand-in' * instance.stand_in})"
    yield "status", _STALLED if result.stalled else _STATUS[result.status]
    phases = "".join(f", {name} {seconds:.3f}" for name, seconds in result.phases.items())
    yield "time", f"{result.wall_seconds:.3f} s (CPU {result.cpu_seconds:.3f}{phases})"
    if counts := [f"{key.replace('_', ' ')} {n:,}" for key, n in result.counts.items()]:
        yield "work", ", ".join(counts)
    left_out = zip(result.sets, result.unmatched, strict=True)
    if lists := [f"{name}: {_some(labels)}" for name, labels in left_out if labels]:
        yield "unmatched", "; ".join(lists)


def _some(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - _MOST_UNMATCHED:,} more" * (len(labels) > _MOST_UNMATCHED)
    return ", ".join(map(str, labels[:_MOST_UNMATCHED])) + more
