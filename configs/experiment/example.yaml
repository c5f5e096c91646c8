# Copy this file to start an experiment of your own. Run it with: snakemake --cores 8 example
description: AMBS on fewer samples, at two widths, against dual.
instances: [bs_18_1, bs_18_2, geometric_n20_s1] # names, or paths of your files
solvers: [ambs, ambs_light, dual] # files in configs/solver/
grid: {width: [10, 100]} # for the solvers that have the parameter
seeds: 3
time_limit: 10
