# The same pinned versions under conda. In the project's folder:
#   conda env create -f envs/environment.yaml && conda activate macrorisk && pip install --no-deps -e .
name: macrorisk
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
