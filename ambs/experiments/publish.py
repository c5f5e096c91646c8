"""Copy an experiment's results to the folder that git keeps."""

from pathlib import Path

from ambs.experiments.definition import RESULTS, Experiment, subfolder
from ambs.experiments.layouts import LAYOUTS
from ambs.storage import write_whole

REFERENCE = RESULTS / "reference"


def products(experiment: Experiment) -> list[Path]:
    """Everything that an experiment makes for people to read."""
    items = LAYOUTS[experiment.layout].items
    files = [file for item in items for file in item.files(experiment.folder)]
    return [*files, experiment.folder / "runs.csv"]


def publish(experiment: Experiment) -> None:
    """Copy its products, but for the HTML, which repeats the Markdown."""
    for file in products(experiment):
        if file.suffix != ".html":
            copy = REFERENCE / subfolder(experiment.name) / file.relative_to(experiment.folder)
            write_whole(copy, file.read_bytes())
