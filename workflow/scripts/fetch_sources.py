from pathlib import Path

from macrorisk.data.store import DataStore
from macrorisk.pipeline.running import report_to

report_to(snakemake.log[0], snakemake.rule, echo=True)
DataStore.settle_all(snakemake.config["data"], snakemake.params.wanted)
receipt = Path(snakemake.output[0])
for earlier in receipt.parent.glob("*.fetched"):
    earlier.unlink()
receipt.touch()
