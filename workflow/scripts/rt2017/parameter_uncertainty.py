import pandas as pd

from macrorisk.papers.rt2017.moments import parameter_uncertainty
from macrorisk.pipeline.running import start

job = start(snakemake)
quarters = len(pd.period_range(*job.settings["sample"], freq="Q"))
job.save(parameter_uncertainty(quarters, **job.settings["sizes"], seed=job.seed))
