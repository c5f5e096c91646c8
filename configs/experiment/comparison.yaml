description: Each solver has one thread and one run on each instance.
layout: comparison
time_limit: 10
solvers: [dual, ambs, lsga, milp, cpsat, assign3d]
optional: [cpsat, assign3d]
grid: {presolve: [true, false]} # HiGHS is shown at the better of the two
parts:
  - instances:
      - {template: uniform_n<n>_s1_0to999, n: &sizes [10, 15, 20, 30, 40, 50]}
      - {template: <family>_n<n>_s1, family: [sum, geometric, sqrt, product], n: *sizes}
      - {template: uniform_n<n>_s1_0to1000000, n: [20, 40, 60]}
  - instances: [uniform_n100_s1_0to1000000]
    grid: {presolve: false} # here presolve alone takes many times the limit
