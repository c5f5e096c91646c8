"""From what is typed to Hydra's values, without a run."""

import shlex

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

import ambs
from ambs.cli import amounts, arguments, keys, overrides


def values(typed):
    words = overrides.of(arguments.parse(shlex.split(typed)))
    parsed = OverridesParser.create().parse_overrides(words)
    return {
        each.key_or_group: list(each.sweep_string_iterator())
        if each.is_sweep_override()
        else each.value()
        for each in parsed
    }


def test_every_key_is_a_flag():
    for key, default in (keys.general() | keys.of_solvers()).items():
        if key not in ("solver.method", "solver.threads"):  # Their flags are the general keys'.
            value = "true" if isinstance(default, bool) else "7"
            assert values(f"{keys.flag_of(key)} {value}") == values(f"{key}={value}") != {}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("--maximize a.csv", {"maximize": True, "instance": "a.csv"}),
        ("--maximize=false --no-presolve", {"maximize": False, "solver.presolve": False}),
        ("--time_limit=2 --solver.width 4", {"time_limit": 2, "solver.width": 4}),
        ("--unmatched-cost -1e3 --dummy -", {"unmatched_cost": -1000, "dummy": "-"}),
        (
            "-o 'é (1).xlsx' --method milp -",
            {"output": "é (1).xlsx", "solver": "milp", "instance": "-"},
        ),
        ("--dummy 007 --group 'arm (1)'", {"dummy": "007", "group": "arm (1)"}),
        ("seed=1 -- --odd.csv", {"seed": 1, "instance": "--odd.csv"}),
        ("./x=1.csv", {"instance": "./x=1.csv"}),
        ("--on 'x [m], y [m]' --on z", {"on": ["x [m]", "y [m]", "z"]}),
        ("""exact="['a,b', é]" """, {"exact": ["a,b", "é"]}),
        ("-m a.csv b.csv", {"instance": ["'a.csv'", "'b.csv'"]}),
        ("-m unmatched_cost=1,2.5", {"unmatched_cost": ["1", "2.5"]}),
        ("-m capacity=a=1,b=2", {"capacity": ["a=1,b=2"]}),
    ],
)
def test_what_is_typed(typed, expected):
    assert values(typed) == expected


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("--maximise", "did you mean --maximize"),
        ("-x", "--help-all lists the flags"),
        ("a.csv --time-limit", "--time-limit needs a value"),
        ("-o --maximize", "-o needs a value"),
        ("a.csv answer.csv", "put -o before"),
        ("a.csv instance=b.csv", "both taken as the instance"),
        ("-m a.csv instance=b.csv", "both taken as the instance"),
        ("--id name", "did you mean --label[?]"),
        ("--timeout 5", "did you mean --time-limit[?]"),
        ("--max", "did you mean --maximize or --max-distance[?]"),
        ("--calliper age=2", "did you mean --caliper[?]"),
        ("--minimize", "did you mean --no-maximize[?]"),
        ("--weight w", "--help-all lists the flags"),
        ("--limit 5", "--help-all lists the flags"),
        ("a.csv --on age bmi sex --match most", "--on age,bmi,sex$"),
        ("--on age, bmi a.csv", "--on age,bmi$"),
        ("a.csv --caliper age 2", "--caliper age=2$"),
        ("a.csv --capacity room=3 team=4", "--capacity room=3,team=4$"),
        ("a.csv --on age answer.csv", "put -o before"),
    ],
)
def test_mistakes(typed, cause):
    with pytest.raises(ambs.InputError, match=cause):
        arguments.parse(typed.split())


def test_pair_tables_as_arguments_are_sent_to_a_folder(examples):
    with pytest.raises(ambs.InputError, match=r"3 files are given.*give the folder"):
        arguments.parse([str(file) for file in (examples / "pairwise").iterdir()])


@pytest.mark.parametrize(
    "typed",
    [
        "--caliper 'age (y)=2,007=.5'",
        "--caliper 'age (y)=2' --caliper 007=0.5",
        "'caliper={age (y): 2, 007: 0.5}'",
        "--caliper 'age (y):2' caliper.007=0.5",
    ],
)
def test_ways_to_type_calipers(typed):
    assert amounts.by_column("caliper", values(typed)["caliper"]) == {"age (y)": 2, "007": 0.5}


SHIFTS = ambs.Problem.from_triples([("a", "007", "9:00", 1), ("a", "é", "Mon", 1)])


@pytest.mark.parametrize(
    "typed",
    [
        "--capacity j=3 --capacity j:007=2 --capacity \"k:'9:00'=4\"",
        "--capacity \"j:007=2, j=3, k:'9:00'=4\"",
        """capacity='{j: {007: 2, é: 3}, k: {"9:00": 4}}'""",
        """capacity=j:007:2 capacity=j:é:3 'capacity=k:"9:00":4'""",  # As bash expands braces.
        """capacity.j=3 +capacity.j.007=2 'capacity.k="9:00"=4'""",
    ],
)
def test_ways_to_type_amounts(typed):
    resolved = amounts.resolved("capacity", values(typed)["capacity"], SHIFTS)
    assert resolved == {"j": {"007": 2, "é": 3}, "k": {"9:00": 4}}


@pytest.mark.parametrize("text", ["j=", "{j:2", "j:2}", "j=2,3", "j:a:b=2", "j=1,5"])
def test_amounts_that_cannot_be_read(text):
    with pytest.raises(ambs.InputError, match="cannot read"):
        amounts.resolved("capacity", [text], SHIFTS)
