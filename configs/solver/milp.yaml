# HiGHS through SciPy. It can overrun a time limit, and is slow to answer Ctrl-C.
method: milp
presolve: true
patient: false # true waits for HiGHS's answer, however far it overruns the time limit
