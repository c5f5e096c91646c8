"""From rows to tables and figures: one set of rules for each experiment."""

for experiment in EXPERIMENTS.all:
    logs = f"results/work/{experiment.name}/logs"

    rule:
        name:
            experiment.name
        localrule: True
        input:
            products(experiment),

    rule:
        name:
            f"merge_{experiment.name}"
        input:
            lambda wildcards, name=experiment.name: EXPERIMENTS.job_files(name),
        output:
            experiment.folder / "runs.csv",
        log:
            f"{logs}/merge.log",
        params:
            experiment=experiment.name,
            time_limit=EXPERIMENTS.time_limit or "",
            digest=lambda wildcards, name=experiment.name: EXPERIMENTS.merge_digest(name),
        resources:
            cpus=1,
            mem_mb=4000,
            runtime=20,
        message:
            "Checking and merging the runs of {params.experiment}"
        shell:
            "{AMBS} merge -- {params.experiment:q} {params.time_limit} 2>&1 | tee {log:q}"

    for item in LAYOUTS[experiment.layout].items:
        shown, *others = item.files(experiment.folder)

        rule:
            name:
                f"show_{experiment.name}_{item.name}"
            input:
                experiment.folder / "runs.csv",
            output:
                report(
                    shown,
                    caption="caption.rst",
                    category=experiment.name,
                    labels={"kind": item.kind, "name": item.name},
                ),
                others,
            log:
                f"{logs}/{item.name}.log",
            params:
                experiment=experiment.name,
                item=item.name,
                caption=item.caption,
                digest=view_digest(experiment),
            resources:
                cpus=1,
                mem_mb=2000,
                runtime=10,
            message:
                "Making {output[0]}"
            shell:
                "{AMBS} show -- {params.experiment:q} {params.item} 2>&1 | tee {log:q}"

    # It declares no output, so that Snakemake never deletes what git keeps.
    rule:
        name:
            "publish" if experiment.name == "paper" else f"publish_{experiment.name}"
        localrule: True
        input:
            products(experiment),
        log:
            f"{logs}/publish.log",
        params:
            experiment=experiment.name,
        shell:
            "{AMBS} publish -- {params.experiment:q} 2>&1 | tee {log:q}"
