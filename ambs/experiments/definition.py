"""An experiment as its YAML file states it."""

import dataclasses
import itertools
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ambs.api import GOAL
from ambs.checks import check_flag, check_integer, check_number
from ambs.errors import InputError, unknown
from ambs.experiments.cases import READING_KEYS
from ambs.experiments.layouts import LAYOUTS

CONFIGS = Path("configs")
RESULTS = Path("results")

_RESERVED = ("all", "compile", "figures", "publish", "reference", "solve", "tables", "work")


@dataclass(frozen=True)
class Part:
    """Every instance × solver × grid point × seed. Its rows are tagged with `study`."""

    instances: tuple[str, ...]
    solvers: tuple[str, ...]
    seeds: tuple[int, ...] = (0,)
    grid: Mapping[str, list[Any]] = field(default_factory=dict)
    study: str = "main"
    time_limit: float = 30.0
    memory_limit: float | None = None
    overrun_limit: float | None = None
    history: bool = True
    measure_muscle: bool = False
    reading: Mapping[str, Any] = field(default_factory=dict)
    objective: Mapping[str, Any] = field(default_factory=dict)

    @property
    def statement(self) -> dict[str, Any]:
        """All that it says of its problems."""
        return {**self.reading, **self.objective}


_GATHERED = {"reading": READING_KEYS, "objective": GOAL}
"""The fields of a part that gather the keys for `ambs.load` and for `ambs.solve`."""


@dataclass(frozen=True)
class Experiment:
    """Some parts, and the layout in which to show their runs."""

    name: str
    parts: tuple[Part, ...]
    layout: str = "summary"
    description: str = ""
    optional: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        """Where its tables, figures and merged runs go."""
        return RESULTS / subfolder(self.name)


def subfolder(name: str) -> Path:
    """An experiment's place within ``results`` and ``results/reference``."""
    return Path() if name == "paper" else Path(name)


def file_of(name: str) -> Path:
    """The file that defines an experiment."""
    return CONFIGS / "experiment" / f"{name}.yaml"


def names() -> list[str]:
    """The experiments that are defined."""
    return sorted(path.stem for path in (CONFIGS / "experiment").glob("[!.]*.yaml"))


def read(name: str, time_limit: float | None = None) -> Experiment:
    """Read an experiment and check its form. `time_limit` replaces every limit in it."""
    if name not in names():
        raise unknown("experiment", name, names())
    try:
        if name in _RESERVED or re.search(r"[{}]", name):
            raise InputError(f"an experiment cannot be called {name!r}; rename the file")
        return _experiment(name, _load_yaml(file_of(name)), time_limit)
    except InputError as error:
        raise InputError(f"{file_of(name)}: {error}") from None


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, and reads ``1e-3`` as a number, as Hydra does.

    A key is text as it is written: YAML would take ``on`` for true, and the label ``007`` for 7.
    """

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if key.value in keys[:position]:
                raise InputError(f"line {key.start_mark.line + 1}: {key.value!r} is given twice")
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), list("-+0123456789")
)


def _load_yaml(path: Path) -> Any:
    try:
        return yaml.load(path.read_bytes(), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"line {line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError("not readable as text; save it as UTF-8") from None


def _experiment(name: str, given: Any, time_limit: float | None) -> Experiment:
    fields = [entry.name for entry in dataclasses.fields(Part)]
    part_keys = [key for name in fields for key in _GATHERED.get(name, [name])]
    _check_keys(given, [*part_keys, "parts", "layout", "description", "optional"])
    shared = {key: value for key, value in given.items() if key in part_keys}
    override = {} if time_limit is None else {"time_limit": time_limit}
    parts = []
    for own in _items("parts", given.get("parts", {})):
        _check_keys(own, part_keys)
        parts.append(_part(shared | own | override))

    layout = _text("layout", given.get("layout", "summary"))
    if layout not in LAYOUTS:
        raise unknown("layout", layout, LAYOUTS)
    for study in LAYOUTS[layout].studies:
        if all(part.study != study for part in parts):
            raise InputError(f"the {layout} layout needs a part with study: {study}")
    if LAYOUTS[layout].studies and any(part.objective.get("maximize") for part in parts):
        raise InputError("maximize needs the summary or the comparison layout")
    description = " ".join(_text("description", given.get("description", "")).split())
    optional = _texts("optional", given["optional"]) if given.get("optional") else ()
    return Experiment(name, tuple(parts), layout, description, optional)


def _part(given: dict[str, Any]) -> Part:
    for key in ("instances", "solvers"):
        if key not in given:
            raise InputError(f"the key {key!r} is missing")
    entries = _items("instances", given["instances"])
    grid = given.get("grid") or {}
    if not isinstance(grid, dict):
        raise InputError("grid must map each parameter to its values, as in {width: [100, 200]}")
    cleaned: dict[str, Any] = {
        "instances": tuple(name for entry in entries for name in _instances(entry)),
        "solvers": _texts("solvers", given["solvers"]),
        "seeds": _seeds(given.get("seeds", 1)),
        "grid": {key: _items(f"grid: {key}", values) for key, values in grid.items()},
    }
    for name, keys in _GATHERED.items():
        stated = {key: given.pop(key, None) for key in keys}
        cleaned[name] = {
            key: _plain(key, value) for key, value in stated.items() if value is not None
        }
    part = Part(**(given | cleaned))
    _text("study", part.study)
    _check_limit("time_limit", part.time_limit)
    for limit in ("memory_limit", "overrun_limit"):
        if getattr(part, limit) is not None:
            _check_limit(limit, getattr(part, limit))
    for flag in ("history", "measure_muscle"):
        check_flag(flag, getattr(part, flag))
    return part


def _check_limit(name: str, given: Any) -> None:
    check_number(name, given, least=0)
    if not 0 < given < math.inf:
        raise InputError(f"{name} must be positive and finite, not {given!r}")


def _plain(key: str, given: Any) -> Any:
    """A value that a row can store, which a date, for one, is not."""
    try:
        json.dumps(given)
    except (TypeError, ValueError):
        raise InputError(f"{key} must hold text and numbers; put it in quotes") from None
    return given


def _instances(entry: Any) -> list[str]:
    """An entry itself, or each name that ``{template: sum_n<n>, n: [10, 20]}`` spells."""
    if not isinstance(entry, dict):
        return [_text("an instance", entry)]
    spelled = [_text("an instance's template", entry.get("template"))]
    for key, values in entry.items():
        if key == "template":
            continue
        if f"<{key}>" not in entry["template"]:
            raise InputError(f"the template {entry['template']!r} has no <{key}>")
        pairs = itertools.product(spelled, _items(key, values))
        spelled = [name.replace(f"<{key}>", str(value)) for name, value in pairs]
    return spelled


def _seeds(given: Any) -> tuple[int, ...]:
    if not isinstance(given, list):
        check_integer("seeds", given, least=1, most=100_000)
        return tuple(range(given))
    for seed in _items("seeds", given):
        check_integer("a seed", seed, least=0)
    return tuple(given)


def _check_keys(given: Any, known: list[str]) -> None:
    if not isinstance(given, dict):
        raise InputError(f"expected keys such as instances and solvers, not {given!r}")
    for key in given:
        if key not in known:
            raise unknown("key", key, known)


def _items(what: str, given: Any) -> list[Any]:
    """A list that is not empty; a single value stands for a list of one."""
    if given == []:
        raise InputError(f"{what} is empty")
    return given if isinstance(given, list) else [given]


def _text(what: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"{what} must be text, not {given!r}; put it in quotes")
    return given


def _texts(what: str, given: Any) -> tuple[str, ...]:
    return tuple(_text(f"each of {what}", item) for item in _items(what, given))
