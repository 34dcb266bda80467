"""What the Snakefile and its scripts share: settings, a view of the rules, and the running of one job.

The Snakefile imports this package, so it keeps clear of pandas and numba at import time.
"""
