"""The file for an answer: checked before the run, and written whole after it."""

import contextlib
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from ambs.cli import formats, workbook
from ambs.cli.answer import Answer
from ambs.errors import InputError
from ambs.instances.files import expanded, folder
from ambs.instances.files.naming import naming
from ambs.storage import check_writable, write_whole


def _csv_bytes(answer: Answer) -> bytes:
    text = formats.as_csv(answer)  # Excel needs a byte-order mark to read it as UTF-8.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


_WRITERS: dict[str, Callable[[Answer], bytes]] = {
    ".csv": _csv_bytes,
    ".xlsx": workbook.as_xlsx,
    ".json": lambda answer: formats.as_json(answer).encode(),
}


def checked_path(given: str, inputs: Sequence[Path]) -> Path:
    """Refuse a path that cannot be written, or whose writing would spoil an input."""
    with naming(f"output {given}"):
        path = expanded(given)
        if path.suffix.lower() not in _WRITERS:
            raise InputError("its name must end in .csv, .xlsx or .json")
        if path.exists() and not path.is_file():
            raise InputError("it is a folder or a device, not a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("it is write-protected")
        if not path.parent.is_dir():
            raise InputError(f"the folder {path.parent} does not exist")
        _refuse_to_spoil(inputs, path)
        if path.is_symlink() and not path.exists():
            raise InputError("it is a link that leads nowhere")
        check_writable(path.resolve().parent)
    return path.absolute()


def write(path: Path, answer: Answer) -> None:
    """Store the answer in the form that the path's ending asks for."""
    with naming(f"output {path}"):
        write_whole(path.resolve(), _WRITERS[path.suffix.lower()](answer))


def _refuse_to_spoil(inputs: Sequence[Path], path: Path) -> None:
    folders = [each for each in inputs if each.is_dir()]
    files = [*inputs, *(table for each in folders for table in folder.tables_in(each))]
    if path.exists() and (any(map(path.samefile, files)) or _is_standard_input(path)):
        raise InputError("it is the input; choose another name")
    if path.suffix.lower() != ".json" and any(map(path.parent.samefile, folders)):
        raise InputError("it would become another table in the input's folder")


def _is_standard_input(path: Path) -> bool:
    with contextlib.suppress(OSError, ValueError, AttributeError):
        return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    return False
