# Snakemake applies this profile by itself.
rerun-incomplete: true # redo the jobs that a killed run left unfinished
scheduler: greedy # by priority, without solving a linear program for each choice
