# Use with `--profile workflow/profiles/slurm`; docs/clusters.md explains.
# Each rule states its own time, memory, threads and MPI ranks. This file holds what depends on the site.
executor: slurm
jobs: 200
# Not a budget: without it, Snakemake would cap each job's threads at the login node's cores.
cores: 4096
local-cores: 1
latency-wait: 60
keep-going: true
# A job that met its time limit is submitted again, and an estimation resumes from its checkpoint.
retries: 2
rerun-incomplete: true

default-resources:
  runtime: 10
  # slurm_partition: compute
  # slurm_account: my-project

# Exhibits take seconds and SLURM is polled every minute or so, so this many share one job.
group-components:
  exhibits: 4
