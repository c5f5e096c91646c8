import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import ambs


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
    assert "optimum" not in command("instance=bs_4_1", "maximize=true").out


def test_help(command):
    outcome = command("--help")
    assert outcome.code == 0
    assert "method: dual" in outcome.out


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
@pytest.mark.parametrize("flags", [(), ("-m",)])
def test_any_file_name_stays_text(command, saved, name, flags):
    saved("1\n5\n", name)
    answer = json.loads(command(*flags, f"instance={name}", "format=json").out)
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


def test_a_sweep_goes_on_after_an_infeasible_problem(command, saved):
    saved("1\ninf\n", "none.txt")
    code, out, err = command("-m", "instance=none.txt,bs_4_1")
    assert (code, "cost      46" in out, "no solution exists" in err) == (1, True, True)


def test_reading_options(command, saved):
    saved("a b;x;y;z;prix (€);n\np;q;r;s;1.250;2\n", "t.csv")
    options = ["decimal=,", "cost_column=prix (€)", "label_columns=[a b,x,4]", "separator=;"]
    answer = json.loads(command("instance=t.csv", "format=json", *options).out)
    assert (answer["cost"], answer["matches"]) == (1250, [["p", "q", "s"]])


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
        ("seed=${nope}", "nope"),
        ("time_limit=-1", "time_limit must be a number of at least 0"),
        ("maximize=yes", "true or false"),
        ("format=xml", "unknown format"),
        ("instance=bs_26_9", "did you mean bs_26_"),
        ("instance=nowhere.csv", "nowhere.csv: no such file"),
        ("instance=", "a name or a path"),
        ("costs.csv", "instance=costs.csv"),
    ],
)
def test_a_mistake_is_one_line(command, arguments, cause):
    code, out, err = command(*arguments.split())
    assert (code, out) == (1, "")
    assert err.startswith("error: ")
    assert err.count("\n") == 1
    assert cause in err


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best():
    reader, terminal = pty.openpty()
    arguments = ["instance=uniform_n80_0to1000000", "time_limit=120", "format=json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "ambs", *arguments],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"bound" not in shown:
        shown += os.read(reader, 1000)
    process.send_signal(signal.SIGINT)
    answer = json.loads(process.communicate()[0])
    os.close(reader)
    assert (answer["status"], len(answer["triples"])) == ("interrupted", 80)
