rule scorecard:
    """Score every published number, and write the report."""
    input:
        lambda _: TARGETS.summary_inputs(PLAN.papers),
    output:
        scorecard=report(
            f"{PLAN.results}/scorecard.csv", caption="../report/scorecard.rst", category="Scorecard"
        ),
        report=f"{PLAN.results}/report.html",
    log:
        f"{LOGS}/scorecard.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        contents=lambda _: TARGETS.contents(PLAN.papers),
    shell:
        "python -m macrorisk.pipeline.summary {params.contents:q} {output:q} 2>&1 | tee {log:q}"


use rule scorecard as paper_scorecard with:
    input:
        lambda wildcards: TARGETS.summary_inputs([wildcards.paper]),
    output:
        scorecard=f"{PLAN.results}/{{paper}}/scorecard.csv",
        report=f"{PLAN.results}/{{paper}}/report.html",
    log:
        f"{LOGS}/{{paper}}/scorecard.log",
    wildcard_constraints:
        paper="|".join(PLAN.papers),
    params:
        contents=lambda wildcards: TARGETS.contents([wildcards.paper]),


# <paper> is one paper's share of `all`, and <paper>_estimation its share of `everything`.
for name in PLAN.papers:
    for target in (name, f"{name}_estimation"):

        rule:
            name:
                target
            input:
                expand(rules.paper_scorecard.output, paper=name),
                lambda _, name=name: TARGETS.files([name]),
