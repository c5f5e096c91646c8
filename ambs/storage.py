"""Writing files that people keep: whole or not at all, and with text that stays text."""

import os
import re
import shutil
from pathlib import Path

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def check_writable(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in a folder.

    `tempfile` would retry almost for ever in a folder that Windows denies.
    """
    probe = _unique_name(folder)
    probe.open("x").close()
    probe.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file under another name, then move it into place."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = _unique_name(path.parent)
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _unique_name(folder: Path) -> Path:
    """Random, because machines that share a folder can have the same process id."""
    return folder / f".{os.urandom(8).hex()}.partial"
