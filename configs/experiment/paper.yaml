# The protocol of Jiang et al., section 4, with our dual solver added to prove the optima.
layout: paper
time_limit: 30 # the paper allows 1800
history: false
parts:
  - study: table1
    instances: [bs_14_*, bs_18_*, bs_22_*, bs_26_*]
    solvers: [ambs]
    grid: &widths {width: [100, 200, 300, 400]}
    seeds: 10
  - study: table1
    instances: [3DA99N1, 3DA198N1, 3DIJ99N1, 3DI198N1, 3D1299N1, 3D1198N1]
    solvers: [ambs]
    grid: *widths
  - study: table2
    instances: [bs_*]
    solvers: &solvers [lsga, amgo, beam, ambs, dual]
    seeds: 10
  - study: table3
    instances: [3D*]
    solvers: *solvers
  # Two small studies for the verdicts.
  - study: screening
    instances: [bs_14_*, bs_16_*]
    solvers: [ambs_unscreened, beam_unscreened]
  - study: muscle
    instances: [bs_14_*, bs_18_*, bs_22_*, bs_26_*]
    solvers: [ambs_greedy]
    grid: {samples: [10, 30, 100, 300, 1000]}
    seeds: 3
    measure_muscle: true
