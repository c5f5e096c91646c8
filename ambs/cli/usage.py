"""The text of ``--help``. What it says of each key is that key's comment in ``config.yaml``."""

import re

from ambs.cli import keys

_START = """\
Pick the best set of matches, each with one item from each of several sets.

  ambs costs.csv
  ambs "./my costs.csv" --maximize --time-limit 10 -o answer.xlsx
  cat costs.csv | ambs - --format json
  ambs units.csv --group arm --on age,income --max-distance 0.5 --match most
  ambs costs.csv --k-best 10 -o runners-up.csv
  ambs instance=bs_26_1 solver=ambs solver.width=400
  ambs -m instance=bs_26_1,bs_26_2 seed=0,1,2

The instance is a file, a folder of pair tables, - for standard input, a benchmark (bs_4_1 to
bs_26_5, 3DA99N1, ...) or a generator (uniform_n30_s1_0to999, geometric_n66, ...).
Each flag is also a key: --time-limit 10 is time_limit=10.
"""
_END = """
Others
  --solver          dual (fast, with a proof or a bound), milp (HiGHS), the paper's ambs, beam, amgo
                    or lsga, or another file in configs/solver
  --gap, --width    and so on: a solver's parameters, which --solver NAME --help lists below
  -m, --multirun    run every combination of the values that commas part
  --version         print the version
  --hydra-help      list Hydra's own flags
"""


def text() -> str:
    """Examples, and a line for each flag."""
    lines = []
    for line in keys.MAIN_CONFIG.read_text("utf-8").splitlines():
        if line.startswith("# "):
            lines += ["", line[2:]]
        elif described := re.match(r'"?(\w+)"?: .*? # (.*)', line):
            lines.append(f"  {keys.flag_of(described[1]):<18}{described[2]}")
    return _START + "\n".join(lines) + "\n" + _END
