"""The config keys, as the files in ``configs`` define them. Every key is also a flag."""

import functools
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra

LISTS = ("label_columns", "on", "exact", "may_close")
"""The keys that take names, parted by commas."""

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


def composed_solver(name: str | None, config_name: str = "command") -> dict[str, Any]:
    """A solver's config with all that it inherits, or that of the default solver."""
    GlobalHydra.instance().clear()
    with initialize_config_dir(str(CONFIGS), version_base="1.3"):
        return dict(compose(config_name, [f"solver={name}"] if name else []).solver)


def _read(path: Path) -> dict[str, Any]:
    try:
        config = dict(yaml.safe_load(path.read_bytes()))
    except (yaml.YAMLError, TypeError, ValueError):
        return {}  # Hydra reports a broken config if a run uses it.
    return {str(key): value for key, value in config.items() if key not in ("defaults", "hydra")}
