"""What people type, sorted into settings and the flags that are Hydra's own."""

import os
import re
from collections import deque
from dataclasses import dataclass, field

from ambs.cli import guesses, keys
from ambs.errors import InputError

_ALIASES = {"-o": "output", "--method": "solver"}
_ACTIONS = ("--help-all", "--compile")
"""Our flags that are no settings."""
_HYDRA_SWITCHES = {
    **{"--help": "-h", "--multirun": "-m", "--run": "-r", "--shell-completion": "-sc"},
    **{"--info": "-i", "--hydra-help": None, "--resolve": None, "--version": None},
}
_HYDRA_OPTIONS = {
    **{"--cfg": "-c", "--package": "-p", "--config-path": "-cp", "--config-name": "-cn"},
    **{"--config-dir": "-cd", "--experimental-rerun": None},
}
_BY_NAME = ("caliper", "capacity", "min_use", "unmatched_cost")
_INFO_TOPICS = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")
_SETTING = re.compile(r"\+{0,2}[A-Za-z_][\w./@-]*=|~[A-Za-z_][\w.]*(=|$)|~hydra/")


@dataclass
class Arguments:
    """Settings as ``key=value``, not yet quoted; the instances given bare; and other flags."""

    settings: list[str] = field(default_factory=list)
    instances: list[str] = field(default_factory=list)
    hydra_flags: dict[str, str | None] = field(default_factory=dict)
    actions: set[str] = field(default_factory=set)

    @property
    def is_sweep(self) -> bool:
        """Whether several runs are asked for."""
        return "--multirun" in self.hydra_flags or "hydra.mode=MULTIRUN" in self.settings

    def values_of(self, key: str) -> list[str]:
        """What a key is set to, each time that it is given."""
        pairs = (setting.lstrip("+").partition("=") for setting in self.settings)
        return [value for name, _, value in pairs if name == key]


def parse(given: list[str]) -> Arguments:
    """Sort the arguments, which may come in any order. All that follow ``--`` are not flags."""
    arguments, waiting, flags_ended = Arguments(), deque(given), False
    followers: dict[str, str] = {}  # Each bare word, and the setting that last came before it.
    while waiting:
        word = waiting.popleft()
        if word == "--" and not flags_ended:
            flags_ended = True
        elif word.startswith("-") and word != "-" and not flags_ended:
            _take_flag(word, waiting, arguments)
        elif _is_setting(word):
            _refuse_stray_amount(word, arguments.settings)
            arguments.settings.append(word)
        else:
            arguments.instances.append(word)
            followers[word] = arguments.settings[-1] if arguments.settings else ""
    instances = arguments.instances + arguments.values_of("instance")
    allowed = len(arguments.instances) if arguments.is_sweep else 1
    if arguments.instances and len(instances) > allowed:
        raise _several_instances(instances, followers)
    return arguments


def _refuse_stray_amount(word: str, before: list[str]) -> None:
    """Catch ``--capacity paper=3 reviewer=4``, whose last word would be taken for a key."""
    key, _, value = before[-1].partition("=") if before else ("", "", "")
    name = word.partition("=")[0]
    is_key = name in keys.general() or f"solver.{name}" in keys.of_solvers()
    if key in _BY_NAME and "=" in value and name.isidentifier() and not is_key:
        flag = keys.flag_of(key)
        raise InputError(f"unknown key {name!r}; as a part of {flag}, write {flag} {value},{word}")


def _several_instances(instances: list[str], followers: dict[str, str]) -> InputError:
    """Tell what the words were likely meant as, by what they follow and whether they are files."""
    strays = [word for word in followers if not os.path.lexists(word) and not _has_suffix(word)]
    for word in reversed(strays):
        key, _, value = followers[word].partition("=")
        flag = keys.flag_of(key)
        if key in keys.LISTS:
            more = [each for each in strays if followers[each] == followers[word]]
            names = ",".join(each.strip(",") for each in (value, *more))
            return InputError(f"{flag} takes names with commas and no spaces: {flag} {names}")
        if key in _BY_NAME and re.fullmatch(r"[\d.]+|inf", word):
            return InputError(
                f"{flag} takes a name and its number as one word: {flag} {value}={word}"
            )
    if all(map(os.path.isfile, instances)):
        return InputError(
            f"{len(instances)} files are given, and a run reads one; put pair tables in a folder "
            "and give the folder, add -m to solve each file, or put -o before the answer's file"
        )
    return InputError(
        f"{instances[0]!r} and {instances[1]!r} are both taken as the instance; put -o before "
        "a file for the answer, quotes around a name with spaces, or -m before several files"
    )


def _has_suffix(word: str) -> bool:
    return bool(re.search(r"\.[A-Za-z]{3,4}$", word))


def _is_setting(word: str) -> bool:
    key, equals, _ = word.partition("=")
    if equals and key in keys.general():
        return True
    return bool(_SETTING.match(word)) and not os.path.lexists(word)


def _take_flag(word: str, waiting: deque[str], arguments: Arguments) -> None:
    flag, equals, value = word.partition("=")
    spelled, ours = flag.replace("_", "-"), _our_flags()

    def take_value(choices: tuple[str, ...] | None = None) -> str | None:
        if equals:
            return value
        if choices is not None:
            return waiting.popleft() if waiting and waiting[0].lower() in choices else None
        if not waiting or re.match(r"--\w|-[mo]$", waiting[0]):
            raise InputError(f"{flag} needs a value")
        return waiting.popleft()

    if key := ours.get(spelled):
        if _is_switch(key):
            arguments.settings.append(f"{key}={take_value(('true', 'false')) or 'true'}")
        else:
            arguments.settings.append(f"{key}={take_value()}")
    elif _is_switch(key := ours.get(spelled.replace("--no-", "--", 1), "")) and not equals:
        arguments.settings.append(f"{key}=false")
    elif word.replace("_", "-") in _ACTIONS:
        arguments.actions.add(spelled)
    elif (full := _hydra_flag(spelled)) in _HYDRA_OPTIONS:
        arguments.hydra_flags[full] = take_value()
    elif full:
        arguments.hydra_flags[full] = take_value(_INFO_TOPICS if full == "--info" else ())
    else:
        usual = map(keys.flag_of, (*keys.general(), *keys.of_solvers()))
        others = ("--no-maximize", "--help", "--version", "--multirun", *_ACTIONS)
        raise guesses.mistyped("flag", flag, [*usual, *others])


def _our_flags() -> dict[str, str]:
    in_full = {f"--{key.replace('_', '-')}": key for key in keys.of_solvers()}
    short = {keys.flag_of(key): key for key in (*keys.of_solvers(), *keys.general())}
    return in_full | short | _ALIASES


def _is_switch(key: str) -> bool:
    return isinstance((keys.of_solvers() | keys.general()).get(key), bool)


def _hydra_flag(spelled: str) -> str:
    """The full name, if there is one. Hydra accepts any start of it that no other shares."""
    fitting = [
        full
        for full, short in (_HYDRA_SWITCHES | _HYDRA_OPTIONS).items()
        if spelled == short or (spelled.startswith("--") and full.startswith(spelled))
    ]
    return fitting[0] if len(fitting) == 1 else ""
