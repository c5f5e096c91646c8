"""One run of the command: from a composed config to a printed and stored answer."""

import dataclasses
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

import ambs
from ambs import solvers
from ambs.cli import output, summary, terminal
from ambs.errors import InputError, unknown
from ambs.instances.files.options import Options

_READING = tuple(field.name for field in dataclasses.fields(Options))[:8]
_SOLVING = ("seed", "time_limit", "maximize", "unmatched_cost")
_KEYS = ("instance", "solver", "threads", "format", "output", *_SOLVING, *_READING)


class Command:
    """Hydra calls this once for each run. It remembers the files that a sweep has written."""

    def __init__(self, is_sweep: bool) -> None:
        self._is_sweep = is_sweep
        self._written: set[Path] = set()

    def __call__(self, config: DictConfig) -> None:
        settings: Any = OmegaConf.to_container(config, resolve=True)
        method, parameters = _checked(settings)
        instance = ambs.load(settings["instance"], **{key: settings[key] for key in _READING})
        path = self._output(settings["output"], instance.path)

        with terminal.compile_notice():
            solvers.warm_up(method)
        with terminal.progress_line(method) as progress:
            goal = {key: settings[key] for key in _SOLVING}
            result = ambs.solve(instance, method, progress=progress, **goal, **parameters)

        if settings["format"] == "json":
            shown = output.as_json(instance, result)
        else:
            shown = summary.as_lines(instance, result) + "\n" * self._is_sweep
        try:
            if path is not None:
                output.write(path, instance, result)
        finally:
            print(shown, flush=True)
        if result.status == "interrupted" and self._is_sweep:
            raise KeyboardInterrupt

    def _output(self, given: object, source: Path | None) -> Path | None:
        if given is None:
            return None
        path = output.checked_path(str(given), source)
        if path in self._written:
            raise InputError(
                f"{given} holds an earlier run of this sweep; give each run its own file, as in "
                "'output=answer_${hydra:job.num}.json'"
            )
        self._written.add(path)
        return path


def _checked(settings: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Check what can be checked before a file is read, and give the method and its parameters."""
    for key in settings.keys() - _KEYS:
        raise unknown("key", key, _KEYS)
    for key in set(_KEYS) - settings.keys():
        raise InputError(f"the key {key} cannot be removed")
    if settings["format"] not in ("text", "json"):
        raise unknown("format", settings["format"], ("text", "json"))
    if not isinstance(settings["solver"], dict) or "method" not in settings["solver"]:
        raise InputError("the solver's config names no method")
    parameters = dict(settings["solver"])
    method = parameters.pop("method")
    params = solvers.make_params(method, parameters)
    if settings["threads"] != 1 and not hasattr(params, "threads"):
        raise InputError(f"{method} runs on one thread; leave out threads")
    return method, parameters
