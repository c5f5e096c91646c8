"""What was meant by a key or a flag that does not exist. No hint is better than a wrong one."""

from collections.abc import Iterable
from difflib import get_close_matches

from ambs.errors import InputError

_OTHER_WORDS = {
    "label": ("id", "ids", "id_column", "name", "names", "index"),
    "group": ("arm", "treatment", "by", "group_by"),
    "on": ("features", "covariates", "variables", "coordinates"),
    "exact": ("strata", "stratum", "stratify"),
    "time_limit": ("timeout", "time", "seconds", "max_time", "max_seconds"),
    "instance": ("input", "file", "data"),
    "output": ("out", "outfile", "output_file", "save"),
    "format": ("json", "csv"),
    "threads": ("cores", "cpus", "jobs", "n_jobs", "workers"),
    "size": ("team_size", "group_size"),
    "teams": ("groups", "n_teams", "n_groups"),
    "separator": ("delimiter", "delim"),
    "drop_incomplete": ("dropna", "drop_na", "drop_missing"),
    "k_best": ("k", "top"),
    "no_maximize": ("minimize", "minimise"),
}
"""What other programs call our keys."""

_NEAR = 0.75
"""A slip of a letter or two. At difflib's usual 0.6, words that merely rhyme are near."""

_LEAST_PREFIX = 3
_MOST_HINTS = 3


def mistyped(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for an unknown key or flag. There are too many to list if none is near."""
    spelling = {_bare(each): each for each in known}
    if meant := _meant(_bare(name), list(spelling)):
        hints = " or ".join(spelling[each] for each in meant)
        return InputError(f"unknown {kind} {name!r}; did you mean {hints}?")
    return InputError(f"unknown {kind} {name!r}; --help-all lists the {kind}s")


def _meant(word: str, known: list[str]) -> list[str]:
    if word in known:
        return [word]
    if keys := [key for key, others in _OTHER_WORDS.items() if word in others]:
        return [key for key in keys if key in known]
    if len(word) < _LEAST_PREFIX:
        return []
    if longer := [each for each in known if each.startswith(word)]:
        return longer if len(longer) <= _MOST_HINTS else []
    # Only what follows a dot can tell two parameters apart.
    group, _, last = word.rpartition(".")
    endings = {each.rpartition(".")[2]: each for each in known if each.startswith(group)}
    near = get_close_matches(last, endings, n=1, cutoff=_NEAR)
    return [endings[each] for each in near]


def _bare(name: str) -> str:
    return name.lstrip("-").replace("-", "_").lower()
