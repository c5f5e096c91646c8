"""The config keys, as the files in ``configs`` define them. Every key is also a flag."""

import functools
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from ambs.errors import InputError, unknown

_NEAR = 0.7
"""Above difflib's usual likeness, because all flags share their dashes."""

_PACKAGE = Path(__file__).resolve().parents[1]
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
MAIN_CONFIG = CONFIGS / "config.yaml"


@functools.cache
def general() -> dict[str, Any]:
    """The top-level keys, with their defaults."""
    return {"solver": None} | _read(MAIN_CONFIG)


@functools.cache
def of_solvers() -> dict[str, Any]:
    """Every solver's parameters, as in ``solver.width``, each with one of its defaults."""
    configs = (_read(CONFIGS / "solver" / f"{name}.yaml") for name in solver_names())
    return {f"solver.{key}": value for config in configs for key, value in config.items()}


def solver_names() -> list[str]:
    """What ``solver=`` can be."""
    return sorted(path.stem for path in (CONFIGS / "solver").glob("*.yaml"))


def flag_of(key: str) -> str:
    """``--time-limit`` for ``time_limit``, and ``--width`` for ``solver.width``."""
    return "--" + key.removeprefix("solver.").replace("_", "-")


def mistyped(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for an unknown key or flag. There are too many to list if none is near."""
    if nearest := get_close_matches(name, list(known), n=2, cutoff=_NEAR):
        return unknown(kind, name, nearest)
    return InputError(f"unknown {kind} {name!r}; --help lists the {kind}s")


def _read(path: Path) -> dict[str, Any]:
    try:
        config = dict(yaml.safe_load(path.read_bytes()))
    except (yaml.YAMLError, TypeError, ValueError):
        return {}  # Hydra reports a broken config if a run uses it.
    return {str(key): value for key, value in config.items() if key not in ("defaults", "hydra")}
