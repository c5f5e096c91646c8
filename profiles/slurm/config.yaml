# snakemake --profile profiles/slurm
# Each rule sets its own memory and time, and small runs are already batched into jobs.
executor: slurm
jobs: 64
latency-wait: 60 # seconds for a network file system to show a new file
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
