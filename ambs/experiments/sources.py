"""Which source files a result rests on, so that an edit reruns no more than it must."""

import ast
import functools
import hashlib
import importlib.util
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).parents[2]

_CORE = ("budget", "objective", "record", "task")
_FOLLOWED = ("ambs.solvers.", "ambs.kernels.")


@functools.cache
def solver_digest(*methods: str) -> str:
    """A hash of some methods, of the solver and kernel modules they import, and of the core."""
    files = {ROOT / "ambs" / f"{name}.py" for name in _CORE}
    waiting = [f"ambs.solvers.{method}" for method in methods]
    while waiting:
        module = waiting.pop()
        file = _file_of(module)
        if file is not None and file not in files and module.startswith(_FOLLOWED):
            files.add(file)
            waiting += [module.rpartition(".")[0], *_imports(file)]
    return digest(files)


def digest(files: Iterable[Path]) -> str:
    """A hash of the content of some files."""
    content = b"\0".join(file.read_bytes() for file in sorted(files))
    return hashlib.sha256(content).hexdigest()[:12]


def _file_of(module: str) -> Path | None:
    path = ROOT.joinpath(*module.split("."))
    candidates = (path / "__init__.py", path.with_suffix(".py"))
    return next((file for file in candidates if file.is_file()), None)


def _imports(file: Path) -> Iterator[str]:
    """Every name that a file imports and that could be a module."""
    package = ".".join(file.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(file.read_bytes(), file)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)
