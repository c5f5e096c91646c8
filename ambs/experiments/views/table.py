"""A table, and its forms: CSV for programs; Markdown, HTML and LaTeX for people."""

import html
import itertools
import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ambs.storage import as_text

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "–": "--",
    "×": r"$\times$",
}
_ROWS_ON_A_PAGE = 45
_CSS = (
    "body{font:15px/1.4 sans-serif;margin:2em;max-width:75em}table{border-collapse:collapse}"
    "th,td{padding:.25em .7em;text-align:right;border-bottom:1px solid #ddd}"
    "th[colspan]{text-align:center}td:first-child,th:first-child{text-align:left}"
)


class Column(NamedTuple):
    """Formatted cells under a heading. Neighbours with one `group` share a second heading."""

    group: str
    name: str
    cells: list[str]


class Block(NamedTuple):
    """One grid of a table."""

    title: str
    columns: list[Column]

    def rows(self) -> list[tuple[str, ...]]:
        """The cells, row by row."""
        return list(zip(*(column.cells for column in self.columns), strict=True))

    def groups(self) -> list[tuple[str, int]]:
        """Each upper heading with the number of columns under it; empty if there are none."""
        names = [column.group for column in self.columns]
        spans = [(name, len(list(same))) for name, same in itertools.groupby(names)]
        return spans if any(names) else []


@dataclass
class Table:
    """The figures in full, the grids that show them, and notes on how to read those."""

    data: pd.DataFrame
    blocks: list[Block]
    notes: list[str]
    title: str = ""

    def csv(self) -> str:
        """The figures in full."""
        cells = self.data.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
        return str(cells.rename(columns=as_text).to_csv(index=False, float_format="%.12g"))

    def md(self) -> str:
        """Markdown."""
        parts = [f"# {markdown_text(self.title)}"]
        for block in self.blocks:
            head = [": ".join(filter(None, column[:2])) for column in block.columns]
            lines = [" | ".join(map(markdown_text, row)) for row in (head, *block.rows())]
            lines.insert(1, " | ".join([":--"] + ["--:"] * (len(head) - 1)))
            parts += [
                f"## {markdown_text(block.title)}",
                "\n".join(f"| {line} |" for line in lines),
            ]
        return "\n\n".join([*parts, *map(markdown_text, self.notes)]) + "\n"

    def html(self) -> str:
        """A page of its own."""
        parts = []
        for block in self.blocks:
            lines = [
                "".join(element("th", name, f' colspan="{span}"') for name, span in block.groups())
            ]
            lines += ["".join(element("th", column.name) for column in block.columns)]
            lines += ["".join(element("td", cell) for cell in row) for row in block.rows()]
            grid = "".join(f"<tr>{line}</tr>\n" for line in lines if line)
            parts += [element("h3", block.title), f"<table>{grid}</table>"]
        return page(self.title, [*parts, *(element("p", note) for note in self.notes)])

    def tex(self) -> str:
        """LaTeX floats, to be included in a document."""
        preface = "% Needs \\usepackage{booktabs,graphicx}.\n"
        pages = [
            (block, block.rows()[start : start + _ROWS_ON_A_PAGE])
            for block in self.blocks
            for start in range(0, len(block.rows()), _ROWS_ON_A_PAGE)
        ]
        notes = [""] * (len(pages) - 1) + [" ".join(self.notes)]
        floats = (_latex_float(*shown, note) for shown, note in zip(pages, notes, strict=True))
        return f"% {self.title}\n{preface}" + "\n".join(floats)


def _latex_float(block: Block, rows: list[tuple[str, ...]], note: str) -> str:
    def line(cells: tuple[str, ...] | list[str]) -> str:
        return " & ".join(map(_latex_text, cells)) + r" \\"

    # LaTeX numbers its tables itself.
    caption = re.sub(r"(Table \d): (.*)", r"\2 (after \1 of Jiang et al.)", block.title)
    heads, rules, first = [], [], 1
    for name, span in block.groups():
        heads.append(rf"\multicolumn{{{span}}}{{c}}{{{_latex_text(name)}}}")
        rules += [rf"\cmidrule(lr){{{first}-{first + span - 1}}}"] if name else []
        first += span
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{_latex_text(caption[:1].upper() + caption[1:])}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'r' * (len(block.columns) - 1)}}}",
        r"\toprule",
        *([" & ".join(heads) + r" \\", "".join(rules)] if heads else []),
        line([column.name for column in block.columns]),
        r"\midrule",
        *map(line, rows),
        r"\bottomrule",
        r"\end{tabular}}",
        *([rf"\par\smallskip\raggedright\footnotesize {_latex_text(note)}"] if note else []),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(text.split()))


def markdown_text(text: str) -> str:
    """Escape what Markdown would act on. An underscore within a word is harmless."""
    markup = r"[\\`*|<>\[\]$~&]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(markup, r"\\\g<0>", " ".join(text.split()))


def element(tag: str, text: str, attributes: str = "") -> str:
    """An HTML element around plain text."""
    return f"<{tag}{attributes}>{html.escape(text)}</{tag}>"


def page(title: str, body: list[str]) -> str:
    """An HTML page."""
    head = f'<!doctype html><meta charset="utf-8">{element("title", title)}<style>{_CSS}</style>'
    return "\n".join([head, element("h2", title), *body]) + "\n"


def number(value: float, decimals: int = 2, missing: str = "–") -> str:
    """A cost or a count: rounded, but to no fewer than two significant digits."""
    if pd.isna(value) or math.isinf(value):
        return missing
    if 0 < abs(value) < 10 ** (1 - decimals):
        return f"{value:.2g}"
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def seconds(value: float, missing: str = "–") -> str:
    """A time, to three significant digits, or to the millisecond or second."""
    if pd.isna(value):
        return missing
    decimals = (
        4 if value < 0.01 else 3 if value < 1 else 2 if value < 10 else 1 if value < 100 else 0
    )
    return f"{value:.{decimals}f}"


def marked(cells: pd.Series, flags: pd.Series, mark: str = "†") -> list[str]:
    """Add a mark to the cells whose flag is set."""
    return [cell + mark if flag > 0 else cell for cell, flag in zip(cells, flags, strict=True)]
