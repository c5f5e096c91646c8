"""What was written against release 67ba0ae still works, as far as it adds to 236a041."""

import dataclasses
import io
import json
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from hydra import compose, initialize_config_dir

import ambs
from ambs import Problem, cli
from ambs.experiments import definition
from ambs.experiments.plan import Plan
from tests.release.checks import check_prints_what_it_says, check_signature, program

RELEASE = "67ba0ae"
POINTS = "group on label exact max_distance"
LISTS = {"one_set": False, "dummy": None}
SIGNATURES = [
    (ambs.solve, ["costs", "method"], dict.fromkeys(["match", "min_size", "capacity"])),
    (ambs.load, ["source"], LISTS | dict.fromkeys(["size", "metric", *POINTS.split()])),
    (ambs.k_best, ["problem", "k", "method"], {"method": "dual"}),
    (ambs.muscle, ["problem", "within", "method"], {"within": 0, "method": "dual"}),
    (ambs.plot.progress, ["result", "ax"], {"ax": None}),
    (ambs.plot.matches, ["problem", "result", "ax"], {"ax": None, "dimensions": None}),
    (Problem, ["costs", "dummy"], {"dummy": None}),
    (Problem.from_pairwise, ["ij", "ik", "jk"], dict.fromkeys(["ik", "jk", "size"])),
    (Problem.from_triples, ["table"], LISTS),
    (Problem.from_tuples, ["table"], LISTS),
    (
        Problem.from_points,
        ["table", "group", "on"],
        {"metric": "euclidean"} | dict.fromkeys(["size", *POINTS.split()]),
    ),
]
FIELDS = "count_proved rank_proved match min_size capacity one_set dummy"
KEYS = f"match capacity min_size size one_set dummy {POINTS} metric k_best muscle within"
PARAMETERS = {
    "ambs": "screening",
    "ambs_greedy": "width",
    "ambs_light": "samples",
    "ambs_unscreened": "screening",
    "beam": "screening",
    "beam_unscreened": "screening",
    "kap": "algorithm",
    "milp": "patient",
    "recipe": "",
}
PROBLEM_KEYS = """format_version ambs_version instance reading stand_in shape axes sets solver seed
    maximize unmatched_cost match min_size capacity complete"""
SOLUTION_KEYS = "status count_proved cost bound matches unmatched tuples tuple_costs"

# The files that the manual's commands and experiments name.
FILES = {
    "units.csv": "id,arm,sex,age,income\na,x,f,1,1\nb,y,f,1,1.25\nc,y,m,1,1\nd,x,m,5,5\n",
    "patients.csv": "arm,age,score\nx,1,1\ny,1,1.05\n",
    "tracks.csv": "a,b,c,cost\n1,1,1,9\n1,0,1,2\n0,1,0,3\n",
    "people.csv": ",Ada,Ben,Cy\nAda,0,1,2\nBen,1,0,4\nCy,2,4,0\n",
    "gains.txt": "a b c gain\nx p u 5\ny p v 7\ny q v 1\n",
    "teams.csv": "a,b,c,cost\nAda,Ben,Cy,5\nCy,Di,Ed,7\n",
    "choices.csv": "student,project,teacher,cost\nAda,p1,Kim,1\nBen,p1,Kim,2\nBen,p2,Kim,5\n",
    "projects.csv": "set,item,value\nproject,p1,2\n",
    "my data/week 1.txt": "2\n1 2 3 4 5 6 7 8\n",
}
OPTIMA = {
    "units.csv": 0.25,
    "tracks.csv": 5,
    "people.csv": 7,
    "gains.txt": 7,
    "teams.csv": 7,
    "choices.csv": 3,
}


@pytest.fixture
def folder(root, tmp_path, monkeypatch):
    """A working directory with the files that the manual speaks of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    Path("data").symlink_to(root / "data")
    Path("tables").symlink_to(root / "data" / "examples" / "pairwise")
    Path("my data").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")
    return tmp_path


@pytest.fixture
def shell(folder, monkeypatch, capsys):
    """Run a line of the manual in this process, and give what it prints."""

    def run(line):
        words = shlex.split(line, comments=True)
        if words[0] == "cat":
            piped = io.TextIOWrapper(io.BytesIO(Path(words[1]).read_bytes()))
            monkeypatch.setattr(sys, "stdin", piped)
            words = words[3:]
        if words[:2] == ["python", "scripts/run.py"]:
            monkeypatch.setattr(sys, "argv", words[1:])
            cli.main("config")
        else:
            monkeypatch.setattr(sys, "argv", words)
            cli.main()
        return capsys.readouterr().out

    return run


def test_public_names():
    assert {"k_best", "muscle", "plot"} <= set(ambs.__all__)


@pytest.mark.parametrize(("function", "positional", "defaults"), SIGNATURES)
def test_signatures(function, positional, defaults):
    check_signature(function, positional, defaults)


def test_attributes_of_problems_and_results():
    problem = Problem.from_tuples([("a", "x", 1), ("b", "x", 2), ("b", "y", 9)])
    best, second = ambs.k_best(problem, 2, match="most", capacity={"j": 2}, time_limit=60)
    assert set(FIELDS.split()) <= {field.name for field in dataclasses.fields(best)}
    assert problem.sets == best.sets == ("i", "j")
    assert (best.tuples.tolist(), best.tuple_costs.tolist()) == ([[0, 0], [1, 0]], [1, 2])
    assert (second.cost, second.count_proved, second.rank_proved) == (10, True, True)
    frame = ambs.muscle(problem, seed=1)
    assert list(frame) == ["i", "j", "cost", "backbone"]
    assert (frame.attrs["complete"], frame.attrs["listed"]) == (True, True)


@pytest.mark.parametrize("solver", PARAMETERS)
def test_config_keys(solver, root):
    with initialize_config_dir(str(root / "configs"), version_base=None):
        config = compose("config", [f"solver={solver}"])
    assert set(KEYS.split()) <= set(config)
    assert {"method", *PARAMETERS[solver].split()} <= set(config.solver)


def test_json_keys(shell):
    ranks = json.loads(shell("ambs data/examples/triples.csv k_best=2 format=json"))
    assert {*PROBLEM_KEYS.split(), *SOLUTION_KEYS.split(), "k_best"} <= ranks.keys()
    assert {*SOLUTION_KEYS.split(), "rank", "rank_proved"} <= ranks["solutions"][1].keys()
    assert [solution["cost"] for solution in ranks["solutions"]] == [46.33, 50.11]
    muscle = json.loads(shell("ambs data/examples/triples.csv muscle=true format=json"))
    assert {*PROBLEM_KEYS.split(), "within", "listed"} <= muscle.keys()
    assert {"match", "cost", "backbone", "undecided"} <= muscle["muscle"][0].keys()


# One example leaves somebody out of the teams, and gets the advice that names teams=.
@pytest.mark.filterwarnings("error::UserWarning", "ignore:teams of 3 leave out 1 of the 7")
@pytest.mark.parametrize("name", ["usage", "examples"])
def test_documented_examples(name):
    check_prints_what_it_says(program(RELEASE, name))


@pytest.mark.parametrize("line", program(RELEASE, "commands").splitlines())
def test_documented_commands(line, shell, folder):
    printed, words = shell(line), line.split()
    assert ("backbone" if "--muscle" in words else "cost") in printed
    if "-o" in words:
        assert (folder / words[-1]).exists()
    if "-m" in words:
        assert len(list(folder.glob("bs_26_?_?.json"))) == 4
    if words[1] in OPTIMA:
        assert json.loads(shell(f"{line} --format json"))["cost"] == OPTIMA[words[1]]


@pytest.mark.parametrize(("number", "runs"), [(1, 7 * 5 * 3), (2, 2)])
def test_documented_experiments(number, runs, folder, root):
    shutil.copytree(root / "configs", folder / "configs")
    text = program(RELEASE, f"experiment_{number}")
    (folder / "configs" / "experiment" / "mine.yaml").write_text(text, "utf-8")
    assert len(Plan(definition.read("mine")).runs) == runs


def test_the_notebook(root, monkeypatch):
    monkeypatch.chdir(root / "notebooks")
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    exec(program(RELEASE, "notebook_3"), names)
    assert {names[name].status for name in ("fused", "triplets", "result")} == {"optimal"}
