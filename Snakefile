"""Runs the experiments in configs/experiment/. Each is a target; the default is `paper`."""

import os
import shlex
import sys

# Jobs run this checkout's package, with this interpreter, wherever they start.
sys.path.insert(0, str(workflow.basedir))
PATHS = filter(None, [str(workflow.basedir), os.environ.get("PYTHONPATH")])
AMBS = shlex.join(["env", f"PYTHONPATH={os.pathsep.join(PATHS)}", sys.executable, "-m", "ambs.experiments"])

from ambs.errors import InputError
from ambs.experiments import needs, sources
from ambs.experiments.layouts import LAYOUTS
from ambs.experiments.publish import products
from ambs.experiments.workflow import Experiments, cpu_count, view_digest

try:
    EXPERIMENTS = Experiments(config)
    if workflow.is_main_process:
        EXPERIMENTS.check(sys.argv[1:])
except InputError as error:
    sys.exit(f"error: {error}")

# More solver jobs than CPUs would stretch every wall time and time limit.
if workflow.local_exec and "cpus" not in workflow.global_resources:
    workflow.register_resource("cpus", cpu_count())


report: "workflow/report.rst"


wildcard_constraints:
    experiment="[^/]+",
    method=r"\w+",
    job=r"[\w-]+/[\w-]+\.\d+",


include: "workflow/solve.smk"
include: "workflow/show.smk"


rule all:
    default_target: True
    localrule: True
    input:
        [products(experiment) for experiment in EXPERIMENTS.all if experiment.name == "paper"],
