"""The table of a group: the work, our figure and the peer's."""

import os
import platform
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import ambs
from ambs.storage import write_whole


class Row(NamedTuple):
    """One measurement. It `is_wrong` if a result contradicts a peer's or a known answer."""

    work: str
    ours: str
    peer: str = ""
    is_wrong: bool = False

    def markdown(self) -> str:
        """The row as a line of the table."""
        return f"| {self.work} | {'**WRONG:** ' * self.is_wrong}{self.ours} | {self.peer} |"


def write_report(path: Path, group: str, rows: Iterable[Row]) -> None:
    """Write the table, with the hardware and the versions that it was measured on."""
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    lines = [
        f"# Benchmark: {group}",
        "",
        "| work | ours | peer |",
        "|---|---|---|",
        *(row.markdown() for row in rows),
        "",
        f"Measured by `python -m benchmarks {group}` on {datetime.now(UTC):%Y-%m-%d}.",
        f"{_processor()}, {os.cpu_count()} cores, {memory / 1e9:.0f} GB, {platform.system()}.",
        f"ambs {ambs.__version__}, Python {platform.python_version()}, {libraries}.",
    ]
    write_whole(path, ("\n".join(lines) + "\n").encode())


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
