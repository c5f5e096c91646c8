defaults:
  - solver: ambs
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none
  - _self_

instance: bs_26_1 # a benchmark or generator name, a file, or a folder of three pairwise tables
seed: 0
time_limit: null # seconds; null is 30 for dual and no limit for the others; inf is no limit
threads: 1
maximize: false
unmatched_cost: null # let any item stay out at this price
format: text # or json
output: null # a .csv or .json file for the answer

# How to read a file. Each is told from the content unless it is set here.
file_format: null
encoding: null
separator: null
decimal: null
header: null
sheet: null
cost_column: null
label_columns: null

hydra:
  run:
    dir: .
  output_subdir: null
  job:
    name: ambs
    chdir: false
  help:
    template: |
      Solve a three-index assignment problem. Settings are given as key=value:

        instance=bs_26_1 solver=ambs solver.width=400
        instance=costs.csv solver=dual maximize=true time_limit=10 output=answer.csv
        -m instance=bs_26_1,bs_26_2 seed=0,1,2 format=json

      An instance is a file, a folder of three pairwise tables, a benchmark (bs_4_1 to bs_26_5,
      3DA99N1, ...) or a generator (uniform_n30_s1_0to999, sum_n40, geometric_n66, sqrt_n30,
      product_n20).

      A solver is dual (fast, with a proof or a bound), one of the paper's ambs, beam, amgo and
      lsga, milp (HiGHS), or another file in configs/solver. Add solver=NAME to see its settings.

      == Settings ==
      $CONFIG
      For Hydra's own flags, see --hydra-help.
