# Complete depth-first search of the approximate muscle.
method: amgo
samples: 1000 # local optima
