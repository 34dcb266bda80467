from pathlib import Path

from macrorisk.pipeline.running import report_to
from macrorisk.reporting.summary import summarise

report_to(snakemake.log[0], snakemake.rule, echo=True)
summarise(snakemake.params.contents, Path(snakemake.output.scorecard), Path(snakemake.output.report))
