description: A quick check on a few small instances, not the paper's protocol.
layout: paper
time_limit: 10
history: false
parts:
  - study: table1
    instances: [bs_14_*, 3DA99N1]
    solvers: [ambs]
    grid: {width: [100, 200, 300, 400]}
    seeds: 2
  - study: table2
    instances: [bs_6_*, bs_10_*, bs_14_*]
    solvers: &solvers [lsga, amgo, beam, ambs, dual]
    seeds: 2
  - study: table3
    instances: [3DA99N1]
    solvers: *solvers
  - study: screening
    instances: [bs_10_*]
    solvers: [ambs_unscreened, beam_unscreened]
  - study: muscle
    instances: [bs_14_*]
    solvers: [ambs_greedy]
    grid: {samples: [10, 100]}
    measure_muscle: true
