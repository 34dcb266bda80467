# The adapter for an added paper in the declared form of version 0.1: a rule for each `paper.step(...)`,
# `paper.table(...)` and `paper.figure(...)`. No bundled paper uses it.
for step in DECLARED_STEPS:
    if step.kind == "step":
        files = step.paths(step.output)
        stem = next(iter(files.values())).removeprefix("<results>/")
        files["record"] = record_of(stem)
    else:
        stem = f"{step.paper}/{step.name}"
        files = table(stem) if step.kind == "table" else figure(stem)
    # Estimates may come from a table, and a group cannot both feed a job and wait for it.
    short = step.kind != "step" and not step.estimation and step.minutes <= 10 and step.ranks == 1
    rule_name = f"{step.paper}_{step.name}".replace("-", "_")

    rule:
        name:
            rule_name
        input:
            **step.paths(step.inputs),
            **if_estimated(**step.paths(step.estimates)),
            data=sources(*step.data) if step.data else [],
        output:
            **files,
        log:
            f"<logs>/{stem}.log",
        benchmark:
            f"<benchmarks>/{stem}.tsv"
        wildcard_constraints:
            **step.constraints,
        group:
            "exhibits" if short and config["parameters"] == "published" else None
        conda:
            ENVIRONMENT
        threads: step.threads
        resources:
            **for_ranks(step.ranks, step.memory_mb if step.ranks == 1 else -(-step.memory_mb // step.threads)),
            runtime=step.minutes,
        params:
            function=step.function,
            arguments=dict(step.arguments),
            settings=step.settings,
            estimation=step.estimation,
            launcher=launcher,
            # An estimation shows its progress; any other job shows its log only if it fails.
            echo=">&2" if step.estimation else "> /dev/null",
        shell:
            "{params.launcher} python -m macrorisk.pipeline.declared {params.job:q} 2>&1"
            " | tee {log:q} {params.echo} || (tail -n 25 {log:q} >&2; exit 1)"

    workflow.get_rule(rule_name).docstring = f"{step.title}."
