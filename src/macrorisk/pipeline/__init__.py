"""The link between Snakemake and the library: settings, the plan of rules, and the job runner.

The Snakefile imports this package, so it keeps clear of pandas and numba at import time.
"""
