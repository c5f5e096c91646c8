# A genetic algorithm with Hungarian local search.
method: lsga
population: 100
children: 200 # in each generation
patience: 10 # generations without progress before it stops
