"""One run of the command: from a composed config to a printed and stored answer."""

import dataclasses
import functools
import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from omegaconf import DictConfig, OmegaConf

import ambs
from ambs import compiling, solvers
from ambs.api import GOAL, objective_of
from ambs.checks import check_flag, check_integer, check_number
from ambs.cli import (
    amounts,
    answer,
    formats,
    guesses,
    interrupts,
    items,
    keys,
    mistakes,
    output,
    terminal,
)
from ambs.cli.answer import Answer
from ambs.errors import IncompleteWarning, InputError, NoSolutionError, unknown
from ambs.instances import Instance, catalogue
from ambs.instances.files.options import Options
from ambs.problem.doubts import UnusedAmountsWarning

_READING = tuple(field.name for field in dataclasses.fields(Options))
_SOLVING = ("seed", "time_limit", "maximize", "match", "min_size", "may_close")
_FORMATS = ("text", "json", "csv")


class Command:
    """Hydra calls this once for each run. It remembers the files that a sweep has written."""

    def __init__(self, is_sweep: bool, names_instance: bool) -> None:
        self._is_sweep = is_sweep
        self._names_instance = names_instance
        self._written: set[Path] = set()

    def __call__(self, config: DictConfig) -> None:
        settings = _checked(OmegaConf.to_container(config, resolve=True))
        with terminal.showing_log() if settings["verbose"] else nullcontext():
            self._run(settings)

    def _run(self, settings: dict[str, Any]) -> None:
        method, parameters = _solver(settings)
        instance = self._loaded(settings)
        parameters |= {key: settings[key] for key in _SOLVING}
        for key in amounts.KEYS:
            parameters[key] = amounts.resolved(key, settings[key], instance, settings["may_close"])
        path = self._output(settings, instance)

        compiled_before = compiling.seconds()
        with compiling.told_by(terminal.say):
            solvers.warm_up(method)
            with interrupts.raising() as was_pressed:
                found = _solved(instance, method, parameters, settings)
                found = answer.with_wait(found, compiling.seconds() - compiled_before)
                self._explain_example(settings["instance"])
                try:
                    if path is not None:
                        output.write(path, found)
                finally:
                    print(self._shown(found, settings, instance), end="", flush=True)
                if self._is_sweep and was_pressed():
                    raise KeyboardInterrupt

    def _loaded(self, settings: dict[str, Any]) -> Instance:
        source = self._standard_input() if settings["instance"] == "-" else settings["instance"]
        with _unwarned_of(amounts.files_in(settings), Path(str(source))):
            try:
                return ambs.load(source, **{key: settings[key] for key in _READING})
            except InputError as error:
                raise mistakes.split_at_comma(error, settings) or error from None

    def _standard_input(self) -> BinaryIO:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("- reads a pipe, as in: cat costs.csv | ambs -")
        if not self._is_sweep:
            return sys.stdin.buffer
        copy = io.BytesIO(self._piped)
        copy.name = "<stdin>"
        return copy

    @functools.cached_property
    def _piped(self) -> bytes:
        """A pipe can be read only once, and each run of a sweep needs it."""
        return sys.stdin.buffer.read()

    def _output(self, settings: dict[str, Any], instance: Instance) -> Path | None:
        if (given := settings["output"]) is None:
            return None
        inputs = amounts.files_in(settings) + ([instance.path] if instance.path else [])
        path = output.checked_path(str(given), inputs)
        if path in self._written:
            raise InputError(
                f"{given} holds an earlier run of this sweep; give each run its own file, as in "
                "'output=answer_${hydra:job.num}.json'"
            )
        self._written.add(path)
        return path

    def _explain_example(self, name: str) -> None:
        if not self._names_instance and name == keys.general()["instance"]:
            self._names_instance = True
            terminal.say(
                f"No file was given, so this solves an example, {name}. "
                "Give your own as in: ambs costs.csv. For more, see ambs --help."
            )

    def _shown(self, found: Answer, settings: dict[str, Any], instance: Instance) -> str:
        form = settings["format"]
        if form == "json":
            return formats.as_json(found)
        if form == "csv":
            return formats.as_csv(found, line_end="\n")
        is_users = instance.reading is not None and instance.name not in catalogue.NAMES
        with_table = is_users or settings["by_item"]
        return formats.as_lines(found, with_table) + "\n" * self._is_sweep


@contextmanager
def _unwarned_of(given: list[Path], instance: Path) -> Iterator[None]:
    """The readers warn of a table of amounts in the instance, not knowing that it is given."""
    show, names = warnings.showwarning, [file.name for file in given]

    def show_others(message: Warning | str, *rest: Any, **more: Any) -> None:
        if isinstance(message, UnusedAmountsWarning) and (
            instance in given or message.table in names
        ):
            return
        show(message, *rest, **more)

    with warnings.catch_warnings():
        warnings.showwarning = show_others
        yield


def _solved(
    instance: Instance, method: str, arguments: dict[str, Any], settings: dict[str, Any]
) -> Answer:
    try:
        with terminal.progress_line(method) as progress:
            arguments = arguments | {"method": method, "progress": progress}
            if settings["k_best"] is not None:
                return _ranking(instance, settings["k_best"], settings["by_item"], arguments)
            if settings["muscle"]:
                return _muscle(instance, settings["within"] or 0, arguments)
            result = ambs.solve(instance, **arguments)
            found = answer.of_result(instance, result)
            return items.of_result(found, instance, result) if settings["by_item"] else found
    except NoSolutionError as error:
        if error.interrupted:
            raise KeyboardInterrupt from None
        raise


def _ranking(instance: Instance, k: int, by_item: bool, arguments: dict[str, Any]) -> Answer:
    # Only its warning tells a list that was cut short from one that holds every solution.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IncompleteWarning)
        results = ambs.k_best(instance, k, **arguments)
    for each in caught:
        terminal.say(f"warning: {each.message}")
    is_cut_short = any(each.category is IncompleteWarning for each in caught)
    found = answer.of_ranking(instance, results, k, is_cut_short)
    return items.of_ranking(found, instance, results, is_cut_short) if by_item else found


def _muscle(instance: Instance, within: float, arguments: dict[str, Any]) -> Answer:
    objective = objective_of(instance, **{key: arguments[key] for key in GOAL})
    run = {"solver": arguments["method"], "seed": arguments["seed"], "within": within}
    run |= {key: getattr(objective, key) for key in sorted(GOAL)}
    return answer.of_muscle(instance, ambs.muscle(instance, within, **arguments), run)


def _checked(settings: Any) -> dict[str, Any]:
    """Check the keys. One that a user's own config lacks has its default."""
    if True in settings:  # That is how YAML reads the key `on` without quotes.
        settings["on"] = settings.pop(True)
    for key in settings.keys() - keys.general().keys():
        raise guesses.mistyped("key", str(key), keys.general())
    settings = keys.general() | settings
    if settings["format"] not in _FORMATS:
        raise unknown("format", settings["format"], _FORMATS)
    for flag in ("verbose", "muscle", "by_item"):
        check_flag(flag, settings[flag])
    settings["caliper"] = amounts.by_column("caliper", settings["caliper"])
    if settings["within"] is not None:
        check_number("within", settings["within"], least=0)
        settings["muscle"] = True
    if settings["k_best"] is not None:
        check_integer("k_best", settings["k_best"], least=1)
        if settings["muscle"]:
            raise InputError("k_best cannot be used together with muscle or within; run each alone")
    if settings["by_item"] and settings["muscle"]:
        raise InputError("by_item shows a solution, and the muscle is none; leave out one of them")
    return dict(settings)


def _solver(settings: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The method and its parameters, checked before any file is read."""
    if not isinstance(settings["solver"], dict) or "method" not in settings["solver"]:
        raise InputError("the solver's config names no method")
    parameters = dict(settings["solver"])
    method = parameters.pop("method")
    params = solvers.make_params(method, parameters)
    if settings["threads"] != 1 and not hasattr(params, "threads"):
        raise InputError(f"{method} runs on one thread; leave out threads")
    return method, parameters
