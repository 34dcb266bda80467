# For `conda env create -f envs/environment.yaml`, or `snakemake --sdm conda` in a checkout.
name: macrorisk
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
