# One rule, named <paper>_<step>, for each step that a paper's file declared.
for step in PLAN.steps:

    rule:
        name:
            step.rule
        input:
            PLAN.inputs(step),
            lambda _, step=step: TARGETS.data_files(step),
        output:
            outputs_of(step),
        log:
            PLAN.log(step),
        wildcard_constraints:
            **step.constraints,
        group:
            PLAN.group(step)
        conda:
            ENVIRONMENT
        threads: step.threads
        resources:
            **PLAN.resources(step),
        params:
            job=lambda wildcards, step=step: PLAN.job(step, wildcards),
            # Taking `input` keeps this from causing reruns: what counts is the files, which are inputs.
            data=lambda _, input: json.dumps(config["data"]),
            title=lambda _, step=step: step.title,
            # The command is the same text for every rule: Snakemake evaluates it late, after the loop.
            launcher=lambda _, resources: (
                f"{resources.mpi} -n {resources.tasks}" if resources.get("mpi") else ""
            ),
            # An estimation shows its progress; any other job shows its log only if it fails.
            echo=">&2" if step.estimation else "> /dev/null",
        shell:
            "{params.launcher} python -m macrorisk.pipeline {params.job:q} {params.data:q} {threads} {output:q}"
            " {input:q} 2>&1 | tee {log:q} {params.echo} || (tail -n 25 {log:q} >&2; exit 1)"
