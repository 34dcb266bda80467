from pathlib import Path

from macrorisk.data.store import DataStore
from macrorisk.pipeline.running import report_to

report_to(snakemake.log[0], snakemake.rule, echo=True)
settings, wanted = snakemake.config["data"], snakemake.params.wanted
# All at once, so that an archive is fetched once and a silent host is waited for once.
store = DataStore.from_config(settings)
store.settle(name for _, names in wanted for name in names)
# A sample beyond the paper's may need another edition.
for sample, names in wanted:
    longer = DataStore.from_config(settings, sample)
    if pending := [name for name in names if store.settled(name) and not longer.settled(name)]:
        longer.settle(pending)
Path(snakemake.output[0]).touch()
