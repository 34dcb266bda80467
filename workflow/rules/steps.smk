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
        shell:
            PLAN.command(step)
