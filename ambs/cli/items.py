"""``--by-item``: an answer with a row for each item, in place of one for each match."""

import dataclasses
import warnings

from ambs.cli import table as tables
from ambs.cli.answer import Answer, lacking_ranks
from ambs.cli.table import Table, free_name
from ambs.instances import Instance
from ambs.result import Result


def of_result(answer: Answer, instance: Instance, result: Result) -> Answer:
    """Put the items first. The table of the matches follows, with their numbers."""
    (items,) = _items(instance, [result])
    matches = answer.tables["matches"]
    numbered = Table(
        (free_name("match", matches.header), *matches.header),
        [(number, *row) for number, row in enumerate(matches.rows)],
    )
    return _with_items(answer, items, answer.tables | {"matches": numbered})


def of_ranking(
    answer: Answer, instance: Instance, results: list[Result], is_cut_short: bool
) -> Answer:
    """Put first the items of each solution in turn, after its rank."""
    by_rank = _items(instance, results)
    items = Table(
        (free_name("rank", by_rank[0].header), *by_rank[0].header),
        [(rank, *row) for rank, each in enumerate(by_rank, start=1) for row in each.rows],
    )
    if is_cut_short:
        items = lacking_ranks(items, len(results))
    return _with_items(answer, items, answer.tables)


def _with_items(answer: Answer, items: Table, others: dict[str, Table]) -> Answer:
    fields = answer.fields | {"by_item": {"columns": items.header, "data": items.rows}}
    return dataclasses.replace(answer, tables={"items": items} | others, fields=fields)


def _items(instance: Instance, results: list[Result]) -> list[Table]:
    """Each result's `by_item`; or for points the user's table, with the numbers of the matches."""
    origin = instance._origin
    if origin is None or origin.table is None:
        return [tables.of_frame(result.by_item()) for result in results]
    own = tables.of_frame(origin.table())
    if (name := free_name("match", own.header)) != "match":
        warnings.warn(f"the table has a column match, so the answer is in {name}", stacklevel=1)
    joined = []
    for result in results:
        matches = result.by_item()["match"].dropna()
        of_row: dict[int, list[int | None]] = {}
        for position, match in zip(
            origin.table_index.get_indexer(matches.index).tolist(), matches.tolist(), strict=True
        ):
            of_row.setdefault(position, []).append(match)
        rows = [
            (*row, match)
            for position, row in enumerate(own.rows)
            for match in of_row.get(position) or [None]
        ]
        joined.append(Table((*own.header, name), rows))
    return joined
