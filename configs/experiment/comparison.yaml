description: Each solver has one thread and one run on each instance.
layout: comparison
time_limit: 10
solvers: [dual, ambs, lsga, milp, cpsat, recipe, kap, assign3d]
optional: [cpsat, kap, assign3d]
# HiGHS is shown at the better of two settings, and what it finds after the limit counts.
grid: {presolve: [true, false], patient: true}
parts:
  # Cubes
  - instances:
      - {template: uniform_n<n>_s1_0to999, n: &sizes [10, 20, 30, 50]}
      - {template: <family>_n<n>_s1, family: [sum, geometric, sqrt, product], n: *sizes}
      - {template: uniform_n<n>_s1_0to1000000, n: [20, 60]}
  - instances: [uniform_n100_s1_0to1000000]
    grid: {presolve: false, patient: true} # here presolve alone takes many times the limit
  # Four and five sets, lists, and pair tables
  - instances:
      - {template: sum_n<n>_k4_s1, n: [10, 14]}
      - {template: sum_n<n>_k5_s1, n: [6, 8]}
      - {template: tracking_n<n>_s1, n: [1000, 5000]}
      - clouds_n20_s1
    overrun_limit: 20
  - instances:
      - {template: clouds_n<n>_s1, n: [100, 600]}
      - clouds_n600_d6_s1
      - clouds_n200_k8_s1
      - recordings_n400_k10_s1
    grid: {presolve: false, patient: true}
    memory_limit: 4000
    overrun_limit: 20
