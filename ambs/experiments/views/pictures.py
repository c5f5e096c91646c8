"""Pictures of one run: the muscle, the beam, and the way to a result."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

import ambs
from ambs import plot
from ambs.experiments.views import style
from ambs.experiments.views.style import Plot
from ambs.instances import Instance
from ambs.solvers._paper.sampling import approximate_muscle
from ambs.solvers.ambs import trace

_SLICES = 6


def muscle(problem: ambs.Problem, samples: int = 1000, seed: int = 0) -> Plot:
    """The first slices of the cost cube, with the muscle and the best solution of `dual`."""
    kept, best = approximate_muscle(problem, samples, seed), ambs.solve(problem, "dual")
    costs, count = problem.costs, min(_SLICES, len(kept))
    figure, panels = style.panels(count, 3, (2.8, 2.7), sharex=True, sharey=True)
    dot: dict[str, Any] = {
        "color": style.look("ambs")["color"],
        "marker": "o",
        "markersize": 4,
        "linestyle": "",
    }
    ring = dot | {
        "color": style.look("dual")["color"],
        "markersize": 10,
        "fillstyle": "none",
        "mew": 2,
    }
    for (i, j, k), panel in zip(best.triples, panels, strict=False):
        image = panel.imshow(costs[i], cmap="Greys", alpha=0.55, vmin=costs.min(), vmax=costs.max())
        panel.plot(*np.nonzero(kept[i].T), **dot)
        panel.plot(k, j, **ring)
        panel.set(title=f"i = {i}", xlabel="k", ylabel="j")
        panel.label_outer()
        panel.grid(False)
        panel.locator_params(integer=True, nbins=5)
    figure.colorbar(image, ax=panels, label="cost", shrink=0.6)
    solution = "an optimal solution" if best.status == "optimal" else "the best solution found"
    size = f"the approximate muscle: {kept.sum():,} of {kept.size:,} triples"
    style.legend(figure, [style.key(size, **dot), style.key(solution, **ring)])
    return _labelled(figure, problem)


def muscle_growth(problem: ambs.Problem, seed: int = 0) -> Plot:
    """The muscle's share of all triples, and the best cost within it, as samples are added."""
    counts = [1, 3, 10, 30, 100, 300, 1000, 3000]
    muscles = [approximate_muscle(problem, samples, seed) for samples in counts]
    within = [ambs.solve(np.where(kept, problem.costs, np.inf), "dual").cost for kept in muscles]
    figure, (sizes, costs) = style.panels(2, 2, (4.2, 2.8))
    sizes.plot(counts, [100 * kept.mean() for kept in muscles], **style.look("ambs"))
    costs.plot(counts, within, **style.look("ambs"))
    for panel, label in (
        (sizes, "triples in the muscle (%)"),
        (costs, "best cost within the muscle"),
    ):
        panel.set(xscale="log", xlabel="samples", ylabel=label)
        style.plain_ticks(panel.xaxis)
    return _labelled(figure, problem)


def beam(problem: ambs.Problem, width: int = 300, seed: int = 0) -> Plot:
    """The nodes of each level of AMBS, and their bounds."""
    levels, look = trace(problem, seed, width=width), style.look("ambs")
    depths = np.arange(1, len(levels) + 1)
    figure, (nodes, bounds) = style.panels(2, 2, (4.4, 3.0))
    offered: dict[str, Any] = {"color": style.GREY, "marker": "."}
    cut: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
    nodes.plot(depths, [level.successors for level in levels], **offered)
    nodes.plot(depths, [len(level.bounds) for level in levels], **look)
    nodes.set(ylabel="nodes", yscale="log")
    style.plain_ticks(nodes.yaxis)
    for depth, level in zip(depths, levels, strict=True):
        if len(level.bounds):
            bounds.vlines(depth, *level.bounds[[0, -1]], color=look["color"], alpha=0.3, lw=6)
            bounds.plot(depth, np.median(level.bounds), **look)
    bounds.step(depths, [level.cut for level in levels], where="mid", **cut)
    bounds.set_ylabel("lower bound: range and median")
    for panel in (nodes, bounds):
        panel.set_xlabel("level")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    keys = [style.key("successors", **offered), style.key("kept", **look)]
    style.legend(figure, [*keys, style.key("the bound to beat", **cut)])
    return _labelled(figure, problem)


def progress(*results: ambs.Result) -> Plot:
    """The cost and the bound of some runs, against time."""
    figure, (panel,) = style.panels(1, 1, (6, 3))
    for result in results:
        plot.progress(result, panel, **style.look(result.method))
    style.plain_ticks(panel.xaxis)
    return figure


def _labelled(figure: Plot, problem: ambs.Problem) -> Plot:
    if isinstance(problem, Instance):
        style.footnote(figure, problem.name + (" (stand-in)" if problem.stand_in else ""))
    return figure
