"""The workflow's download step: ``python -m macrorisk.data.fetch SETTINGS RECEIPT SOURCE``."""

import json
import sys

from macrorisk.data.store import DataStore
from macrorisk.errors import MacroriskError
from macrorisk.storage import atomic_write


def main(settings: str, receipt: str, source: str) -> None:
    """Get ``source`` with the JSON ``settings``, and write its vintage to the file ``receipt``."""
    try:
        vintage = DataStore.from_config(json.loads(settings)).vintage(source)
    except MacroriskError as error:
        sys.exit(str(error))
    with atomic_write(receipt) as temporary:
        temporary.write_text(vintage + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
