# HiGHS through SciPy.
method: milp
presolve: true
patient: false # true waits for HiGHS's answer, however far it overruns the time limit
