# Snakemake applies these to every run of this workflow, unless `--workflow-profile` names another.
# One failing exhibit should not cost the others.
keep-going: true
rerun-incomplete: true
# The default scheduler starts an integer-programming solver whenever a job ends.
scheduler: greedy
