"""Problems that have a name or a file: the benchmark sets, the generators and the readers."""

import os
from pathlib import Path
from typing import BinaryIO

from ambs.errors import InputError, unknown
from ambs.instances import catalogue, files, generators
from ambs.instances.files.options import Options
from ambs.instances.instance import Instance

__all__ = ["Instance", "find"]


def find(source: str | os.PathLike[str] | BinaryIO, options: Options) -> Instance:
    """Load a file, else a benchmark or generated instance, else a folder."""
    if not isinstance(source, str | os.PathLike) and hasattr(source, "read"):
        name = given if isinstance(given := getattr(source, "name", None), str) else "<stream>"
        contents, reading = files.read(source, name, options)
        return Instance(contents, Path(name).name, reading=reading)
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"an instance is a name or a path, or an open file, not {source!r}")
    text = os.fsdecode(source)
    path = files.expanded(text)
    if isinstance(source, str) and not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        instance = catalogue.find(text, options) or generators.find(text)
        if instance is not None:
            if instance.reading is None:
                options.allow_only(f"{instance.name}, which is not read from a file")
            return instance
        if not os.path.lexists(path) and Path(text).stem == text:
            raise unknown("instance", text, (*catalogue.NAMES, *generators.EXAMPLES))
    contents, reading = files.read(path, str(path), options)
    return Instance(contents, path.name or text, path=path, reading=reading)
