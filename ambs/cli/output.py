"""The stored forms of an answer: JSON and CSV."""

import csv
import io
import json
import os
from pathlib import Path

from ambs._version import __version__
from ambs.errors import InputError
from ambs.instances import Instance
from ambs.instances.files import expanded, folder
from ambs.instances.files.naming import naming
from ambs.instances.instance import known_optimum
from ambs.result import Result
from ambs.storage import as_text, check_writable, write_whole

FORMAT_VERSION = 1

_FIELDS = (
    *("seed", "parameters", "time_limit", "maximize", "unmatched_cost", "status", "cost", "bound"),
    *("lower_bound", "gap", "cpu_seconds", "wall_seconds", "phases", "counts", "axes", "matches"),
    *("unmatched", "history"),
)


def as_json(instance: Instance, result: Result) -> str:
    """One object on one line."""
    answer = {
        "format_version": FORMAT_VERSION,
        "ambs_version": __version__,
        "instance": instance.name,
        "stand_in": instance.stand_in,
        "shape": instance.shape,
        "known_optimum": known_optimum(instance, result.maximize, result.unmatched_cost),
        "solver": result.method,
        **{field: getattr(result, field) for field in _FIELDS},
        "triples": result.triples.tolist(),
        "triple_costs": result.triple_costs.tolist(),
    }
    return json.dumps(answer)


def as_csv(result: Result) -> bytes:
    """Three labels and a cost for each triple, with a byte-order mark if Excel needs one."""
    costs = result.triple_costs.tolist()
    rows = [(*labels, cost) for labels, cost in zip(result.matches, costs, strict=True)]
    stream = io.StringIO()
    # Quotes keep a label in one cell even where a spreadsheet splits at semicolons.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    for row in [(*result.axes, "cost"), *rows]:
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
    text = stream.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def checked_path(given: str, source: Path | None) -> Path:
    """Refuse a path that cannot be written, or whose writing would spoil the input."""
    with naming(f"output {given}"):
        path = expanded(given)
        if path.suffix.lower() not in (".csv", ".json"):
            raise InputError("its name must end in .csv or .json")
        if path.exists() and not path.is_file():
            raise InputError("it is a folder or a device, not a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("it is write-protected")
        if not path.parent.is_dir():
            raise InputError(f"the folder {path.parent} does not exist")
        if source is not None:
            _refuse_to_spoil(source, path)
        if path.is_symlink() and not path.exists():
            raise InputError("it is a link that leads nowhere")
        check_writable(path.resolve().parent)
    return path.absolute()


def write(path: Path, instance: Instance, result: Result) -> None:
    """Store the answer in the form that the path's ending asks for."""
    is_json = path.suffix.lower() == ".json"
    content = f"{as_json(instance, result)}\n".encode() if is_json else as_csv(result)
    with naming(f"output {path}"):
        write_whole(path.resolve(), content)


def _refuse_to_spoil(source: Path, path: Path) -> None:
    inputs = folder.tables_in(source) if source.is_dir() else [source]
    if path.exists() and any(map(path.samefile, inputs)):
        raise InputError("it is the input; choose another name")
    if path.suffix.lower() == ".csv" and path.parent.samefile(source):
        raise InputError("it would become a fourth table in the input's folder")
