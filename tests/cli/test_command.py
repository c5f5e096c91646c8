import argparse
import io
import json
import re
import shlex
import subprocess
import sys

import pytest

import ambs
from ambs.cli import keys, terminal


def test_the_script_defaults_to_ambs_and_prints_only_json(root, tmp_path):
    arguments = ["solver.width=40", "instance=bs_10_1", "format=json"]
    script = [sys.executable, root / "scripts/run.py", *arguments]
    answer = json.loads(subprocess.check_output(script, cwd=tmp_path))
    assert (answer["solver"], answer["parameters"]["width"]) == ("ambs", 40)
    costs = ambs.load("bs_10_1").costs
    assert sum(costs[i, j, k] for i, j, k in answer["triples"]) == answer["cost"]
    assert not list(tmp_path.iterdir())


def test_the_text_has_the_facts_and_labels_a_stand_in(command):
    out = command("instance=3da99n1", "solver=ambs").out
    for fact in ("3DA99N1 (a stand-in", "cost      1901", "sampling", "muscle size", "status"):
        assert fact in out


def test_the_known_optimum_is_not_shown_for_another_objective(command):
    assert "optimum   46" in command("instance=bs_4_1").out
    for other in ("maximize=true", "capacity=j=2", "unmatched_cost=0", "match=most"):
        assert "optimum" not in command("instance=bs_4_1", "solver=milp", other).out


def test_help_fits_a_screen_and_its_examples_work(command, root, tmp_path):
    (tmp_path / "data").symlink_to(root / "data")
    code, text, _ = command("--help")
    lines = text.splitlines()
    assert (code, len(lines) <= 30, max(map(len, lines)) <= 100) == (0, True, True)
    examples = re.findall(r"(?m)^  ambs (.*)$", text)
    assert len(examples) >= 3
    for example in examples:
        code, out, err = command(*shlex.split(example))
        assert (code, "optimal" in out, err) == (0, True, ""), example


def test_the_long_help_describes_every_key_and_a_solver_s_has_its_parameters(command):
    text = command("--help-all").out
    for key in keys.general():
        assert f"\n  {keys.flag_of(key)} " in text
    assert "--samples=100," in command("--solver", "ambs_light", "--help").out


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.1 + 0.2, "0.3"),
        (2**0.5, "1.414214"),
        (-12345678.91, "-12345678.91"),
        (1e9 * 2**0.5, "1414213562"),
        (1e-9 / 3, "3.333333e-10"),
        (2**70, "1180591620717411303424"),
    ],
)
def test_printed_numbers_have_sensible_digits(value, shown):
    assert terminal.number(value) == shown


def test_the_version_is_ours(command):
    assert command("--version") == (0, f"ambs {ambs.__version__}\n", "")


def test_without_an_instance_it_says_that_it_solves_an_example(command):
    code, out, err = command()
    assert (code, "bs_26_1" in out) == (0, True)
    assert "an example, bs_26_1" in err
    assert "ambs costs.csv" in err
    assert "example" not in command("bs_26_1").err


def test_a_file_and_flags(command, saved, tmp_path):
    saved("crew,van,day,gain\na,v,Mon,1\na,w,Mon,5\n", "my costs.csv")
    flags = ["--maximize", "--time-limit", "10", "--solver", "milp", "-o", "answer.json"]
    code, out, err = command("./my costs.csv", *flags)
    answer = json.loads((tmp_path / "answer.json").read_text())
    assert (code, err, answer["cost"], answer["time_limit"]) == (0, "", 5, 10)
    assert f"read as   {ambs.load('my costs.csv').reading}\n" in out
    assert (answer["reading"]["cost_column"], answer["reading"]["rows"]) == ("gain", 2)


@pytest.mark.parametrize("sweep", [(), ("-m", "seed=0,1")])
def test_standard_input(command, monkeypatch, sweep):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("é,b,c,7\n".encode())))
    out = command("-", "solver=milp", "--format", "csv", *sweep).out
    assert out == '"i","j","k","cost"\n"é","b","c",7\n' * (2 if sweep else 1)


def test_the_manual_s_examples(command, root, tmp_path):
    (tmp_path / "data").symlink_to(root / "data")
    lines = re.findall(r"(?m)^ambs (.*)$", (root / "docs/command.md").read_text("utf-8"))
    assert len(lines) >= 3
    for line in lines:
        assert re.search(r"(optimal|complete) \(proved\)", command(*shlex.split(line)).out)


def test_a_warning_is_a_plain_line(command, saved):
    saved("a,b,c,7\n", "t.csv")
    code, _, err = command("t.csv", "solver=milp", "--unmatched-cost", "0")
    assert (code, err.count("\n")) == (0, 1)
    assert err.startswith("warning: nothing is matched")


def test_hydra_starts_where_argparse_checks_help_texts_as_python_3_14_does(solved, monkeypatch):
    def checking(parser, *names, add=argparse.ArgumentParser.add_argument, **options):
        assert isinstance(options.get("help", ""), str)
        return add(parser, *names, **options)

    monkeypatch.setattr(argparse.ArgumentParser, "add_argument", checking)
    assert solved("bs_4_1")["cost"] == 46
    assert argparse.ArgumentParser.add_argument is checking


def test_a_fault_of_ours_is_one_line_unless_the_traceback_is_asked_for(command, monkeypatch):
    monkeypatch.setattr(ambs, "load", lambda *_, **__: 1 / 0)
    code, _, err = command("bs_4_1")
    assert (code, err.count("\n"), "ZeroDivisionError" in err) == (1, 1, True)
    monkeypatch.setenv("HYDRA_FULL_ERROR", "1")
    with pytest.raises(ZeroDivisionError):
        command("bs_4_1")


@pytest.mark.parametrize(
    "name",
    [
        "é (1).txt",
        "a=b,c.txt",
        "26_1",
        "it's.txt",
        "${x}.txt",
        "a\\${x}",
        "~x",
        "[a]",
        "null",
        "a\\",
    ],
)
@pytest.mark.parametrize("form", ["instance={}", "-m\n{}"])
def test_any_file_name_stays_text(solved, saved, name, form):
    saved("1\n5\n", name)
    answer = solved(*form.format(name).split("\n"))
    assert (answer["instance"], answer["cost"]) == (name, 5)


def test_a_sweep_runs_each_combination_and_leaves_only_its_answers(command, tmp_path):
    outcome = command(
        "instance=bs_4_1,bs_4_2", "seed=0,1", "format=json", "output=${instance}_${seed}.csv", "-m"
    )
    assert [json.loads(line)["cost"] for line in outcome.out.splitlines()] == [46, 46, 47, 47]
    assert sorted(path.stem for path in tmp_path.iterdir()) == [
        f"bs_4_{case}_{seed}" for case in (1, 2) for seed in (0, 1)
    ]
    assert "its own file" in command("-m", "seed=0,1", "instance=bs_4_1", "output=a.csv").err


def test_paths_are_from_the_user_s_folder_and_a_sweep_leaves_nothing_else(command, saved, tmp_path):
    saved("1\n5\n", "in.txt")
    assert command("--multi", "in.txt", "output=a.json", "hydra.job.chdir=true").code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "in.txt"]


def test_a_sweep_goes_on_after_an_infeasible_problem(command, saved):
    saved("1\ninf\n", "none.txt")
    code, out, err = command("-m", "instance=none.txt,bs_4_1")
    assert (code, "cost      46" in out, "no solution exists" in err) == (1, True, True)


def test_reading_options(command, saved):
    saved("a b;x;y;z;prix (€);n\np;q;r;s;1.250;2\n", "t.csv")
    options = ["decimal=,", "cost_column=prix (€)", "label_columns=[a b,x,4]", "separator=;"]
    answer = json.loads(command("instance=t.csv", "format=json", *options).out)
    assert (answer["cost"], answer["matches"]) == (1250, [["p", "q", "s"]])


def test_the_two_directions_of_a_table_can_be_added(command, saved):
    saved(",a,b\na,,3\nb,4,\n", "t.csv")
    answer = json.loads(command("instance=t.csv", "format=json", "size=2", "directions=sum").out)
    assert answer["cost"] == 7


def test_control_codes_in_a_label_do_not_reach_the_terminal(command, saved):
    saved("\x1b[2Ja,b,c,1\n", "t.csv")
    assert "\\x1b[2Ja" in command("instance=t.csv").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solver=ambs solver.widht=4", "unknown key 'solver.widht'; did you mean solver.width"),
        ("+solver.widht=4", "unknown dual parameter 'widht'"),
        ("sead=1", "did you mean seed"),
        ("+sead=1", "did you mean seed"),
        ("~seed", "seed cannot be removed"),
        ("solver=dula", "did you mean dual"),
        ("solver=ambs solver.width=wide", "width must be a whole number"),
        ("solver=lsga threads=2", "one thread"),
        ("solver=ambs unmatched_cost=1", "use the dual solver"),
        ("seed=1,2", "add -m"),
        ("seed=(", "cannot read seed=("),
        ("seed=é", "cannot read seed=é"),
        ("seed=[1", "cannot read seed=[1"),
        ("seed=${nope}", "nope"),
        ("time_limit=-1", "time_limit must be a number of at least 0"),
        ("maximize=yes", "true or false"),
        ("format=xml", "unknown format"),
        ("instance=bs_26_9", "did you mean bs_26_"),
        ("instance=nowhere.csv", "nowhere.csv: no such file"),
        ("instance=", "a name or a path"),
        ("costs.csv", "costs.csv: no such file"),
        ("gap=0.1", "did you mean solver.gap"),
        ("--width 4", "not a parameter of dual"),
        ("-m --cfg job", "cannot be used together"),
        ("--cfg jbo", "invalid choice"),
        ("--config-name nope", "no config named 'nope'"),
        ("timeout=5", "did you mean time_limit?"),
        ("bs_4_1 --caliper 2", "--caliper age=2"),
        ("bs_4_1 --by-item --muscle", "the muscle is none"),
        ("bs_4_1 --may-close j", "min_use"),
        ("bs_4_1 --capacity j=two", "cannot read 'j=two' as capacity"),
        ("bs_4_1 --capacity nope=2", "unknown set in capacity 'nope'"),
        ("bs_4_1 --capacity caps.csv", "caps.csv: no such file"),
    ],
)
def test_a_mistake_is_one_line(command, arguments, cause):
    code, out, err = command(*arguments.split())
    assert (code, out) == (1, "")
    assert err.startswith("error: ")
    assert err.count("\n") == 1
    assert cause in err
