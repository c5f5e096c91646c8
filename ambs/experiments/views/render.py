"""Make an item of a layout, and write its files."""

import importlib

from ambs.errors import unknown
from ambs.experiments.definition import Experiment
from ambs.experiments.layouts import LAYOUTS
from ambs.experiments.views import frames
from ambs.storage import write_whole


def write(experiment: Experiment, name: str) -> None:
    """Write a table, figure or report in each of its forms."""
    items = {item.name: item for item in LAYOUTS[experiment.layout].items}
    if name not in items:
        raise unknown("table or figure", name, items)
    item = items[name]
    runs = frames.read_runs(experiment.folder / "runs.csv")
    view = getattr(importlib.import_module(f"{__package__}.{item.module}"), name)(runs)

    asked = {solver for part in experiment.parts for solver in part.solvers}
    missing = ", ".join(sorted(asked - set(runs["solver"])))
    notes = [experiment.description] if experiment.description else []
    notes += [f"Not installed, so not run: {missing}."] if missing else []

    if item.kind == "figures":
        from ambs.experiments.views.style import footnote

        for note in notes:
            footnote(view, note)
    else:
        view.title = (
            item.caption if experiment.name == "paper" else f"{experiment.name}: {item.caption}"
        )
        view.notes = notes + view.notes
        if experiment.layout == "paper" and experiment.name != "paper" and item.kind == "tables":
            view.blocks = [
                block._replace(title=f"{experiment.name}: {block.title}") for block in view.blocks
            ]
            view.data.insert(0, "experiment", experiment.name)

    for file in item.files(experiment.folder):
        suffix = file.suffix[1:]
        content = (
            view.encoded(suffix) if item.kind == "figures" else getattr(view, suffix)().encode()
        )
        write_whole(file, content)
