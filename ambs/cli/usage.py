"""The texts of ``--help``, which fits a screen, and of ``--help-all``."""

import re
import textwrap

from ambs.cli import keys
from ambs.errors import unknown

_WIDTH = 100
_SHORT = """\
Pick the best set of matches, each with one item from each of several sets.

  ambs data/examples/triples.csv
  ambs data/examples/pairwise --maximize --time-limit 10 -o answer.xlsx
  ambs data/examples/people.csv --group arm --on age,income --metric seuclidean --by-item
  ambs uniform_n30_s1_0to999 --format json

Give a file, a folder of pair tables, - for standard input, or the name of a benchmark.

What to seek
  --maximize            the largest total, not the least
  --match most          as many matches as there can be, then the best total
  --unmatched-cost 5    let items stay out, at this price each
  --capacity van=3      use an item up to so often; --min-use van=2 at least so often
  --size 3, --teams 7   teams from one set: of this size, or so many for everybody
A table with one row for each person or thing
  --on age,income       the columns in which members should be close
  --group arm           the column that names each row's set; --label id names the row
  --caliper age=2       the most that members may differ; --exact sex allows no difference
The answer
  -o answer.xlsx        save it as .xlsx, .csv or .json
  --by-item             a row for each item, with the number of its match
  --time-limit 10       stop after so many seconds, with the best so far

--help-all describes every flag. --compile spares later runs the wait for the compiler."""
_START = """\
ambs INSTANCE [FLAGS]

The instance is a file, a folder of pair tables, - for standard input, a benchmark (bs_4_1 to
bs_26_5, 3DA99N1, ...) or a generator (uniform_n30_s1_0to999, geometric_n66, ...).
Each flag is also a key: --time-limit 10 is time_limit=10.
"""
_END = """

Others
  --solver           dual (fast, with a proof or a bound), milp (HiGHS), the paper's ambs, beam,
                     amgo or lsga, or another file in configs/solver
  --gap, --width     and so on: a solver's parameters, which --solver NAME --help lists
  -m, --multirun     run every combination of the values that commas part
  --compile          compile every kernel now, so that no later run has to
  --cfg job          print the settings as they stand, and solve nothing
  --version          print the version
  --hydra-help       list Hydra's own flags"""


def short(solvers: list[str]) -> str:
    """Examples and the usual flags; and the parameters of the solvers that were named."""
    return "\n\n".join([_SHORT, *map(_parameters, solvers)])


def full() -> str:
    """A line for each flag, which is its key's comment in ``config.yaml``."""
    lines = []
    for line in keys.MAIN_CONFIG.read_text("utf-8").splitlines():
        if line.startswith("# "):
            lines += ["", line[2:]]
        elif described := re.match(r'"?(\w+)"?: .*? # (.*)', line):
            lines.append(f"  {keys.flag_of(described[1]):<19}{described[2]}")
    return _START + "\n".join(lines) + _END


def _parameters(solver: str) -> str:
    if solver not in keys.solver_names():
        raise unknown("solver", solver, keys.solver_names())
    values = keys.composed_solver(solver)
    flags = [f"{keys.flag_of(key)}={value}" for key, value in values.items() if key != "method"]
    text = f"The parameters of {solver}, with their defaults: {', '.join(flags) or 'none'}"
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False)
