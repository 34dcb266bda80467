#!/usr/bin/env bash
# Install macrorisk for the Python $1: with the pinned versions, or else within the ranges of pyproject.toml.
# With $2 (dev or cluster), add those packages. Run it from the project's folder.
set -euo pipefail
python=$1
pip=("$python" -m pip install --quiet --disable-pip-version-check)
unpinned=$(dirname "$python")/../unpinned

# Building any of these takes a long time, and then usually fails.
compiled=numba,llvmlite,numpy,scipy,pandas,statsmodels,matplotlib,symengine,h5py,python-calamine,pillow,mpich
pip+=(--only-binary "$compiled" --prefer-binary)

give_up() {
    echo "error: macrorisk cannot be installed for $("$python" --version) on $(uname -sm); pip says why above." >&2
    echo "Without a network, connect and try again. Otherwise use a Python that has wheels, 3.11 to 3.13:" >&2
    echo "    rm -r .venv && make PYTHON=python3.12" >&2
    exit 1
}

if [[ $# == 2 && -e $unpinned ]]; then
    "${pip[@]}" --editable ".[${2/cluster/mpi,slurm}]" || give_up
elif [[ $# == 2 ]]; then
    "${pip[@]}" -r envs/requirements.txt -r "envs/requirements-$2.txt" || give_up
elif "${pip[@]}" -r envs/requirements.txt; then
    rm -f "$unpinned"
    "${pip[@]}" --no-deps --no-build-isolation --editable .
else
    echo "The pinned versions cannot be had here, so pip chooses others. Last digits may differ." >&2
    "${pip[@]}" --editable . || give_up
    touch "$unpinned"
fi
