"""Tables 1 to 3, with the paper's figures beside ours."""

import pandas as pd

from ambs.experiments.views import frames
from ambs.experiments.views.table import Block, Column, Table, marked, number, seconds

_DUAL = "dual"
_SET_SIZE = 5
"""Balas–Saltzman instances of each size."""


def table1(runs: pd.DataFrame) -> Table:
    """AMBS by beam width."""
    ours, paper = frames.tuning_runs(runs), frames.paper_table(1)
    ours["column"] = "width_" + ours["width"].astype(str)
    paper = paper.assign(row=paper["instance"], column="width_" + paper["width"].astype(str))
    return _table("Table 1", "instance", ours, paper, frames.proved_optima(runs))


def table2(runs: pd.DataFrame) -> Table:
    """The solvers by size, on the Balas–Saltzman instances."""
    ours, paper = frames.study(runs, "table2"), frames.paper_table(2)
    ours = ours.assign(row=ours["n"], column=ours["solver"])
    paper = paper.assign(row=paper["n"], column=paper["solver"])
    return _table("Table 2", "n", ours, paper, frames.proved_optima(runs))


def table3(runs: pd.DataFrame) -> Table:
    """The solvers by instance, on the Crama–Spieksma names."""
    ours, paper = frames.study(runs, "table3"), frames.paper_table(3)
    ours = ours.assign(row=ours["instance"], column=ours["solver"])
    paper = paper.assign(row=paper["instance"], column=paper["solver"])
    return _table("Table 3", "instance", ours, paper, frames.proved_optima(runs))


def _table(
    name: str, key: str, ours: pd.DataFrame, paper: pd.DataFrame, optima: pd.Series
) -> Table:
    ours = ours.sort_values(["row", "column"], key=lambda cells: _places(cells, paper[cells.name]))
    data = _wide(ours.assign(optimum=ours["instance"].map(optima)), paper)
    printed = set(paper["column"])
    columns = {column: column in printed for column in ours["column"].unique()}
    real, stand_ins = data[~data["stand_in"]], data[data["stand_in"]]
    blocks = [
        Block(f"{name}: mean cost", _costs(key, real, columns)),
        Block(f"{name}: cost on stand-ins, and gap to the optimum", _gaps(key, stand_ins, columns)),
        Block(f"{name}: mean CPU seconds", _times(key, data, columns)),
        Block(
            f"{name}: the paper's costs on the originals, not comparable with the stand-ins'",
            _originals(key, stand_ins, columns),
        ),
    ]
    notes = [
        "Columns marked paper are as printed by Jiang et al., timed on their computers"
        + ("; a dash there is a run of over 30 minutes." if paper["cost"].isna().any() else "."),
        "Our optima are those that our dual solver proved in these runs; a dash means no proof.",
    ]
    if _DUAL in columns:
        notes.append("The dual solver is ours, and is not in the paper.")
    if ours["capped"].any():
        notes.append(f"† A run reached the cap of {frames.limits(ours)}; its best cost is used.")
    if len(stand_ins):
        notes.append(
            "A stand-in shares only its name and size with the instance that the paper used."
        )
    return Table(
        data.rename_axis(key).reset_index(), [block for block in blocks if block.rows()], notes
    )


def _places(cells: pd.Series, printed: pd.Series) -> pd.Series:
    """The paper's order, and after it our own."""
    order = list(dict.fromkeys([*printed, *cells]))
    return cells.map(order.index)


def _wide(ours: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """One line for each row of the table, with a set of fields for each of its columns."""
    rows = ours.groupby("row", sort=False)
    data = pd.DataFrame(
        {
            "instances": rows["instance"].nunique(),
            "stand_in": rows["stand_in"].any(),
            "optimum": rows["optimum"].agg(frames.whole_mean),
        }
    )
    # The paper's mean of a size is over all five instances, so it fits no smaller set.
    partial = rows["instance"].first().str.startswith("bs_") & (data["instances"] != _SET_SIZE)
    paper = paper[paper["row"].isin(data.index[~partial])]
    if "optimum" in paper:
        data["paper_optimum"] = paper.groupby("row")["optimum"].first()
    for column, group in ours.groupby("column", sort=False):
        means = group.groupby("row")[["cost", "cpu_seconds", "wall_seconds"]].agg(frames.whole_mean)
        fields = means.reindex(data.index)
        fields["gap_percent"] = frames.percent(fields["cost"] - data["optimum"], data["optimum"])
        fields["runs"] = group.groupby("row").size()
        fields["capped_runs"] = group.groupby("row")["capped"].sum()
        theirs = paper[paper["column"] == column].set_index("row").reindex(data.index)
        if column != _DUAL:
            fields["paper_cost"] = theirs["cost"].mask(data["stand_in"])
            fields["paper_seconds"] = theirs["seconds"]
            if data["stand_in"].any():
                fields["paper_cost_on_original"] = theirs["cost"].where(data["stand_in"])
        data = data.join(fields.add_prefix(f"{column}_"))
    return data


def _heading(column: str) -> str:
    return column.replace("width_", "width ")


def _names(key: str, data: pd.DataFrame) -> Column:
    return Column("", key, marked(data.index.astype(str), data["stand_in"], " (stand-in)"))


def _our_costs(data: pd.DataFrame, column: str) -> list[str]:
    return marked(data[f"{column}_cost"].map(number), data[f"{column}_capped_runs"])


def _costs(key: str, data: pd.DataFrame, columns: dict[str, bool]) -> list[Column]:
    shown = [_names(key, data), Column("optimum", "ours", [*map(number, data["optimum"])])]
    if "paper_optimum" in data:
        shown.append(Column("optimum", "paper", [*map(number, data["paper_optimum"])]))
    for column, printed in columns.items():
        shown.append(Column(_heading(column), "ours", _our_costs(data, column)))
        if printed:
            shown.append(
                Column(_heading(column), "paper", [*map(number, data[f"{column}_paper_cost"])])
            )
    return shown


def _gaps(key: str, data: pd.DataFrame, columns: dict[str, bool]) -> list[Column]:
    shown = [_names(key, data), Column("", "optimum", [*map(number, data["optimum"])])]
    for column in columns:
        heading = f"{column} (ours)" if column == _DUAL else _heading(column)
        shown.append(Column(heading, "cost", _our_costs(data, column)))
        shown.append(Column(heading, "gap %", [*map(number, data[f"{column}_gap_percent"])]))
    return shown


def _times(key: str, data: pd.DataFrame, columns: dict[str, bool]) -> list[Column]:
    shown = [_names(key, data)]
    for column, printed in columns.items():
        times = marked(data[f"{column}_cpu_seconds"].map(seconds), data[f"{column}_capped_runs"])
        shown.append(Column(_heading(column), "ours", times))
        if printed:
            shown.append(
                Column(_heading(column), "paper", [*map(number, data[f"{column}_paper_seconds"])])
            )
    return shown


def _originals(key: str, data: pd.DataFrame, columns: dict[str, bool]) -> list[Column]:
    shown = [Column("", f"original {key}", [*map(str, data.index)])]
    for column, printed in columns.items():
        if printed and len(data):
            costs = data[f"{column}_paper_cost_on_original"]
            shown.append(Column(_heading(column), "paper", [*map(number, costs)]))
    return shown
