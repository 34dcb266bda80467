#!/usr/bin/env bash
# Snakemake runs this once it has created environment.yaml. A link, unlike a copy, always holds the code whose
# hash decides the reruns. workflow/rules/common.smk sets MACRORISK_PACKAGE.
set -euo pipefail
packages=$("$CONDA_PREFIX/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
ln -sfn "${MACRORISK_PACKAGE:?}" "$packages/macrorisk"
