"""The look that every figure shares."""

import io
import math
import zlib
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's colours, which stay apart under each common colour blindness. Markers repeat
# the distinction for print.
_SOLVERS = {
    "dual": ("#0072B2", "o"),
    "ambs": ("#D55E00", "s"),
    "beam": ("#E69F00", "D"),
    "amgo": ("#CC79A7", "v"),
    "lsga": ("#009E73", "^"),
    "milp": ("#000000", "P"),
    "cpsat": ("#56B4E9", "X"),
    "assign3d": ("#999999", "p"),
    "recipe": ("#882255", "<"),
    "kap": ("#999933", ">"),
}
OTHER_COLOURS = ("#332288", "#44AA99", "#999933", "#AA4499", "#882255", "#117733")
"""From Paul Tol's muted scheme, for variants."""
GREY = "#666666"

_NAMES = {"milp": "HiGHS", "cpsat": "CP-SAT"}

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.labelsize": 10,
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a name with dollar signs stays text
}


class Plot(Figure):
    """A figure that needs no pyplot, also in a notebook."""

    def encoded(self, suffix: str) -> bytes:
        """As ``png`` or ``pdf``. The same figure always gives the same bytes."""
        content = io.BytesIO()
        metadata = {"CreationDate": None} if suffix == "pdf" else None
        self.savefig(content, format=suffix, dpi=130, metadata=metadata, bbox_inches="tight")
        return content.getvalue()

    def _repr_png_(self) -> bytes:
        return self.encoded("png")


def panels(
    count: int, across: int, size: tuple[float, float] = (2.5, 2.4), **sharing: Any
) -> tuple[Plot, list[Axes]]:
    """A figure of `count` panels, `across` to a row, each of about `size` inches."""
    matplotlib.rcParams.update(_SETTINGS)
    across = min(across, count)
    down = math.ceil(count / across)
    figure = Plot(figsize=(across * size[0] + 0.6, down * size[1] + 0.8), layout="constrained")
    grid = list(figure.subplots(down, across, squeeze=False, **sharing).flat)
    for spare in grid[count:]:
        spare.remove()
    return figure, grid[:count]


def look(solver: str) -> dict[str, Any]:
    """A solver's colour and marker, the same in every figure."""
    other = OTHER_COLOURS[zlib.crc32(solver.encode()) % len(OTHER_COLOURS)]
    colour, marker = _SOLVERS.get(solver, (other, "h"))
    return {"color": colour, "marker": marker, "zorder": 3 if solver == "dual" else 2}


def name(solver: str) -> str:
    """A solver's name where it is compared with other people's."""
    return _NAMES.get(solver, solver)


def key(label: str, **appearance: Any) -> Line2D:
    """An entry of a legend."""
    return Line2D([], [], label=label, **appearance)


def legend(figure: Figure, keys: Sequence[Line2D], across: int = 9) -> None:
    """Put one legend above all panels."""
    labels = [str(entry.get_label()) for entry in keys]
    figure.legend(keys, labels, loc="outside upper center", ncols=across, columnspacing=1.4)


def footnote(figure: Figure, text: str) -> None:
    """Add a line under the figure, below any earlier ones."""
    earlier = sum(note.get_gid() == "footnote" for note in figure.texts)
    height = -(0.06 + 0.17 * earlier) / figure.get_figheight()
    figure.text(0.005, height, text, va="top", color=GREY, size=8.5, gid="footnote")


def plain_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers, enough of them even over a short range."""
    low, high = axis.get_view_interval()
    if low > 0:
        steps = (1,) if high > 60 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
        axis.set_major_locator(LogLocator(subs=tuple(steps)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    axis.set_minor_formatter(NullFormatter())
