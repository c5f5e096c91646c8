description: Studies of AMBS that the paper does not have, on Balas–Saltzman instances.
layout: ablations
time_limit: 30
history: false
instances: [bs_14_*, bs_18_*, bs_22_*, bs_26_*]
solvers: [ambs]
seeds: 10
parts:
  - {study: optima, solvers: [dual], seeds: 1}
  - study: muscle
    solvers: [ambs_greedy]
    grid: {samples: [10, 30, 100, 300, 1000, 3000]}
    measure_muscle: true
  - {study: search} # the first search part is the baseline
  - {study: search, grid: {projections: [1, 2]}}
  - {study: search, grid: {level_order: false}}
  - {study: search, grid: {tie_break: false}}
