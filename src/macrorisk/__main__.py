"""``python -m macrorisk`` is the ``macrorisk`` command."""

import sys

from macrorisk.cli.main import main

sys.exit(main())
