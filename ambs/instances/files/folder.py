"""The files of a folder that count as tables."""

from pathlib import Path

from ambs.errors import InputError
from ambs.instances.files.pairs import SUFFIXES


def tables_in(folder: Path) -> list[Path]:
    """The files that count as tables, by name."""
    return sorted(path for path in _files(folder) if path.suffix.lower() in SUFFIXES)


def no_tables(folder: Path) -> InputError:
    """The error for a folder without any."""
    found = ", ".join(sorted(path.name for path in _files(folder))[:6]) or "no file"
    return InputError(
        f"a folder must hold pair tables whose names end in {', '.join(SUFFIXES)}; it has {found}"
    )


def _files(folder: Path) -> list[Path]:
    asides = (".", "~$", "readme", "license", "licence")
    return [p for p in folder.iterdir() if p.is_file() and not p.name.lower().startswith(asides)]
