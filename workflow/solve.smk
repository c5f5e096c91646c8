"""From a plan to rows. A job reruns when its params change, whatever the files' dates."""


rule compile:
    output:
        touch("results/work/{experiment}/compiled/{method}"),
    log:
        "results/work/{experiment}/logs/compile/{method}.log",
    params:
        code=lambda wildcards: sources.solver_digest(wildcards.method),
    priority: 10**6
    resources:
        cpus=1,
        mem_mb=2000,
        runtime=15,
    shell:
        "{AMBS} compile {wildcards.method} 2>&1 | tee {log:q}"


rule solve:
    input:
        lambda wildcards: f"results/work/{wildcards.experiment}/compiled/{EXPERIMENTS.job(wildcards).method}",
    output:
        "results/work/{experiment}/runs/{job}.csv",
    log:
        "results/work/{experiment}/logs/{job}.log",
    params:
        job=lambda wildcards: EXPERIMENTS.job(wildcards).to_json(),
    priority: lambda wildcards: needs.priority(EXPERIMENTS.job(wildcards))
    threads: lambda wildcards: needs.threads(EXPERIMENTS.job(wildcards))
    resources:
        cpus=lambda wildcards, threads: min(threads, cpu_count()),
        mem_mb=lambda wildcards: needs.memory_mb(EXPERIMENTS.job(wildcards)),
        runtime=lambda wildcards: needs.minutes(EXPERIMENTS.job(wildcards)),
    message:
        "Solving {wildcards.experiment}: {wildcards.job}"
    shell:
        "{AMBS} solve {output:q} <<< {params.job:q} > {log:q}"
