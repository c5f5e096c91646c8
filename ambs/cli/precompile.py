"""``--compile``."""

import time

from ambs import compiling
from ambs.cli import terminal


def run() -> None:
    """Compile every kernel that the cache lacks, and say where the code is and what it runs on."""
    from ambs.kernels import ahead, cache

    start = time.perf_counter()
    with compiling.told_by(lambda _: None):
        count = ahead.compile_all(lambda done, count: terminal.show(f"compiling {done} of {count}"))
    terminal.show("")
    seconds = time.perf_counter() - start
    print(
        f"compiled  {count} kernels in {seconds:.0f} s"
        if count
        else "compiled  nothing was lacking"
    )
    print(terminal.printable(f"cache     {', '.join(map(str, cache.folders_in_use()))}"))
    print(f"processor {ahead.processor()}", flush=True)
