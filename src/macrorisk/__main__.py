"""``python -m macrorisk`` is the ``macrorisk`` command."""

import sys

from macrorisk.cli.main import program

sys.exit(program())
