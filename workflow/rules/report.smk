rule scorecard:
    """Score every published number, and write the report."""
    input:
        lambda wildcards: files_without_data(PAPERS),
        lambda wildcards: files_with_data(PAPERS),
        published(PAPERS),
        verdicts(PAPERS),
    output:
        scorecard=report("<results>/scorecard.csv", caption="../report/scorecard.rst", category="Scorecard"),
        report="<results>/report.html",
    log:
        "<logs>/scorecard.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        contents=lambda wildcards: contents(PAPERS),
    script:
        "../scripts/scorecard.py"


use rule scorecard as paper_scorecard with:
    input:
        lambda wildcards: files_without_data([wildcards.paper]),
        lambda wildcards: files_with_data([wildcards.paper]),
        lambda wildcards: published([wildcards.paper]) + verdicts([wildcards.paper]),
    output:
        scorecard="<results>/{paper}/scorecard.csv",
        report="<results>/{paper}/report.html",
    log:
        "<logs>/{paper}/scorecard.log",
    wildcard_constraints:
        paper="|".join(PAPERS),
    params:
        contents=lambda wildcards: contents([wildcards.paper]),


# <paper> is one paper's share of `all`, and <paper>_estimation its share of `everything`.
for name in PAPERS:
    for target in (name, f"{name}_estimation"):

        rule:
            name:
                target
            input:
                expand(rules.paper_scorecard.output, paper=name),
                lambda wildcards, name=name: files_without_data([name]),
                lambda wildcards, name=name: files_with_data([name]),


onerror:
    report_despite_failures()
