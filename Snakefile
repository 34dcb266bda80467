from snakemake.utils import min_version

min_version("9.12")


configfile: f"{workflow.basedir}/config/config.yaml"
configfile: f"{workflow.basedir}/config/data.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"


BUNDLED = {"accp2022", "art2019", "bkt2023", "extensions", "nig2018", "rt2017", "rt2017_estimation"}

# SETTINGS has the rules files of the papers that the config key `papers` selects.
if "accp2022" in SETTINGS:

    include: "workflow/rules/accp2022.smk"


if "art2019" in SETTINGS:

    include: "workflow/rules/art2019.smk"


if "bkt2023" in SETTINGS:

    include: "workflow/rules/bkt2023.smk"


if "nig2018" in SETTINGS:

    include: "workflow/rules/nig2018.smk"


if "rt2017" in SETTINGS:

    include: "workflow/rules/rt2017.smk"


if "rt2017_estimation" in SETTINGS:

    include: "workflow/rules/rt2017_estimation.smk"


if "extensions" in SETTINGS:

    include: "workflow/rules/extensions.smk"


# A paper that you add is found without a line here.
for section in sorted(SETTINGS.keys() - BUNDLED):

    include: f"workflow/rules/{section}.smk"


include: "workflow/rules/steps.smk"
include: "workflow/rules/targets.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every exhibit that needs no estimation run, the scorecard and the report."""
    default_target: True
    input:
        rules.scorecard.output,
        lambda wildcards: files_without_data(PAPERS),
        lambda wildcards: files_with_data(PAPERS),


rule everything:
    """The same, with the estimations and their exhibits."""
    input:
        rules.all.input,


if "extensions" in SETTINGS:

    rule extensions_scorecard:
        """Write the report of the extensions."""
        input:
            lambda wildcards: files_without_data(["extensions"]),
            lambda wildcards: files_with_data(["extensions"]),
            published(["extensions"]),
        output:
            scorecard="<results>/extensions/scorecard.csv",
            report="<results>/extensions/report.html",
        log:
            "<logs>/extensions/scorecard.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            contents=lambda wildcards: contents(["extensions"]),
        script:
            "workflow/scripts/scorecard.py"

    rule extensions:
        """Estimations and exhibits that go beyond the papers, with a report of their own."""
        input:
            rules.extensions_scorecard.output,
