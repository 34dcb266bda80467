from snakemake.utils import min_version

min_version("9.12")


configfile: f"{workflow.basedir}/config/config.yaml"
configfile: f"{workflow.basedir}/config/data.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"


# Any other file in workflow/rules declares a paper's steps.
for section in PLAN.sections:

    include: f"workflow/rules/{section}.smk"


include: "workflow/rules/steps.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every exhibit that needs no estimation run, the scorecard and the report."""
    default_target: True
    input:
        rules.scorecard.output,
        lambda _: TARGETS.files(PLAN.papers),


rule everything:
    """The same, with the estimations and their exhibits."""
    input:
        rules.all.input,
