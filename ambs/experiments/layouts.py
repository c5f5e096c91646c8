"""The tables and figures that each layout makes from merged runs."""

from pathlib import Path
from typing import Literal, NamedTuple

_SUFFIXES = {
    "tables": ("html", "csv", "md", "tex"),
    "figures": ("png", "pdf"),
    "reports": ("html", "md"),
}


class Item(NamedTuple):
    """A table, figure or report, made by the function of this name in a module of `views`."""

    kind: Literal["tables", "figures", "reports"]
    module: str
    name: str
    caption: str

    def files(self, folder: Path) -> list[Path]:
        """Its files in an experiment's folder. A browser can show the first."""
        place = folder if self.kind == "reports" else folder / self.kind
        return [place / f"{self.name}.{suffix}" for suffix in _SUFFIXES[self.kind]]


class Layout(NamedTuple):
    """Some items, and the studies that they cannot do without."""

    studies: tuple[str, ...]
    items: tuple[Item, ...]


_PAPER = (
    Item(
        "tables",
        "paper_tables",
        "table1",
        "Table 1. Cost and time of AMBS at each beam width, beside the paper's.",
    ),
    Item(
        "tables",
        "paper_tables",
        "table2",
        "Table 2. Cost and time on the Balas–Saltzman instances, beside the paper's.",
    ),
    Item(
        "tables",
        "paper_tables",
        "table3",
        "Table 3. Cost and time on the Crama–Spieksma names, with the paper's figures apart.",
    ),
    Item(
        "figures",
        "paper_figures",
        "tuning_cost",
        "Cost of AMBS against beam width. A band spans the seeds, each a mean over instances.",
    ),
    Item(
        "figures",
        "paper_figures",
        "tuning_time",
        "CPU time of AMBS against beam width. A band spans the seeds, each a mean over instances.",
    ),
    Item(
        "figures",
        "paper_figures",
        "solvers_by_size",
        "Cost and CPU time of each solver against n on the Balas–Saltzman instances.",
    ),
    Item(
        "reports",
        "verdicts",
        "verdicts",
        "The paper's claims, each with the evidence of these runs and a computed verdict.",
    ),
)

_COMPARISON = (
    Item(
        "tables",
        "comparison",
        "comparison",
        "Cost and wall time of each solver on each instance.",
    ),
    Item(
        "figures",
        "comparison_figures",
        "scaling",
        "Wall time, and cost above the best found, against n for each family.",
    ),
    Item(
        "figures",
        "comparison_figures",
        "curves",
        "Best cost so far against wall time, on the largest instance of each family.",
    ),
    Item(
        "figures",
        "comparison_figures",
        "profile",
        "Performance profiles: the share of instances done within a factor of the fastest time.",
    ),
)

_ABLATIONS = (
    Item(
        "tables",
        "ablations",
        "muscle",
        "The approximate muscle's size, and what it holds, by the number of samples.",
    ),
    Item(
        "tables",
        "ablations",
        "search",
        "Cost and time of AMBS with one part of its search changed.",
    ),
    Item(
        "figures",
        "ablations",
        "muscle_by_samples",
        "The approximate muscle's size, and what it holds, against the number of samples.",
    ),
    Item(
        "figures",
        "ablations",
        "search_by_size",
        "Cost and CPU time of AMBS against n, with one part of its search changed.",
    ),
)

_SUMMARY = (
    Item("tables", "summary", "summary", "Cost and time of each solver on each instance."),
    Item(
        "figures",
        "summary",
        "cost",
        "Distance from the best known cost. Each run is a dot.",
    ),
    Item("figures", "summary", "time", "CPU time. Each run is a dot."),
)

LAYOUTS = {
    "summary": Layout((), _SUMMARY),
    "paper": Layout(("table1", "table2", "table3"), _PAPER),
    "comparison": Layout((), _COMPARISON),
    "ablations": Layout(("muscle", "search"), _ABLATIONS),
}
