# HiGHS through SciPy. It can overrun a time limit, and is slow to answer Ctrl-C.
method: milp
presolve: true
