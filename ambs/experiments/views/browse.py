"""Stored results, for a notebook to show."""

import base64
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ambs.errors import unknown
from ambs.experiments.definition import RESULTS, subfolder
from ambs.experiments.layouts import LAYOUTS, Item
from ambs.experiments.publish import REFERENCE
from ambs.experiments.views import frames
from ambs.imports import ROOT


class Markdown(str):
    """Text that a notebook renders."""

    def _repr_markdown_(self) -> str:
        return str(self)


@dataclass(frozen=True)
class Results:
    """An experiment's own results if it has been run here, and else the published ones."""

    experiment: str = "paper"
    root: Path = ROOT

    def origin(self) -> Markdown:
        """Say which results these are."""
        folder, command = self._folder(), f"`snakemake --cores 8 {self.experiment}`"
        if folder is None:
            return Markdown(
                f"There are **no results** of `{self.experiment}` yet; {command} makes them."
            )
        place = folder.relative_to(self.root)
        if place.is_relative_to(REFERENCE):
            return Markdown(
                f"These are the **published** results in `{place}/`; {command} makes fresh ones."
            )
        return Markdown(f"These are your **fresh** results in `{place}/`.")

    def show(self, *names: str) -> Markdown:
        """Some tables, figures and reports by name, or all, after saying where they come from."""
        folder, parts = self._folder(), [self.origin()]
        items = {item.name: item for layout in LAYOUTS.values() for item in layout.items}
        for name in names:
            if name not in items:
                raise unknown("table or figure", name, items)
        for name in names or items:
            parts += _markdown(items[name], folder) if folder else []
        return Markdown("\n\n".join(parts))

    def runs(self) -> pd.DataFrame:
        """One row a run; empty if there are no results."""
        folder = self._folder()
        return frames.read_runs(folder / "runs.csv") if folder else pd.DataFrame()

    def _folder(self) -> Path | None:
        folders = (self.root / base / subfolder(self.experiment) for base in (RESULTS, REFERENCE))
        return next((folder for folder in folders if (folder / "runs.csv").exists()), None)


def _markdown(item: Item, folder: Path) -> list[Markdown]:
    files = {file.suffix: file for file in item.files(folder) if file.exists()}
    if ".png" in files:
        image = base64.b64encode(files[".png"].read_bytes()).decode()
        return [Markdown(f"![{item.name}](data:image/png;base64,{image})\n\n*{item.caption}*")]
    if ".md" in files:
        return [Markdown(re.sub(r"(?m)^#", "###", files[".md"].read_text("utf-8")))]
    return []
