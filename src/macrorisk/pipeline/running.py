"""The first line of every script: ``job = start(snakemake)``."""

import gc
import json
import os
import subprocess
import sys
import traceback
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from macrorisk.data.store import DataStore
from macrorisk.errors import MacroriskError
from macrorisk.pipeline.job import Job


def start(snakemake: Any) -> Job:
    """The job that Snakemake hands to a script. From here on its output goes to the rule's log."""
    gc.freeze()  # Sweeping the imported libraries, at each collection and at exit, costs a tenth of a job.
    settings = dict(snakemake.params.items())
    provenance, estimation = settings.pop("provenance"), settings.pop("estimation", False)
    report_to(snakemake.log[0] if snakemake.log else None, provenance["rule"], echo=estimation)
    inputs, outputs = (
        {name: Path(each) if isinstance(each, str) else list(map(Path, each)) for name, each in files.items()}
        for files in (snakemake.input, snakemake.output)
    )
    store = None
    if provenance["sources"] or provenance["declared"]:
        store = DataStore.from_config(snakemake.config["data"], provenance["sample"], download=False)
    return Job(
        settings,
        inputs,
        {name: path for name, path in outputs.items() if name != "record" and isinstance(path, Path)},
        dict(snakemake.wildcards.items()),
        **{key: provenance[key] for key in ("seed", "scale", "code")},
        threads=snakemake.threads,
        store=store,
        provenance=provenance | {"record": outputs["record"], "upstream": inputs.pop("upstream", [])},
    )


def from_shell() -> SimpleNamespace:
    """What `start` needs, from the argument ``{params.job}`` of a rule that must use ``shell:``."""
    return SimpleNamespace(**json.loads(sys.argv[1]), log=None)


def report_to(log: str | None, rule: str, echo: bool) -> None:
    """Send output to ``log``, and with ``echo`` to the console too. An error always goes to both."""
    console = os.fdopen(os.dup(2), "w") if log and not echo else None
    if log:
        tee = subprocess.Popen(["tee", "--", log], stdin=subprocess.PIPE, stdout=2) if echo else None
        target = tee.stdin if tee and tee.stdin else Path(log).open("wb")  # noqa: SIM115
        os.dup2(target.fileno(), 1)
        os.dup2(target.fileno(), 2)

    def show(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        expected = isinstance(error, MacroriskError | KeyboardInterrupt)
        text = str(error) or "interrupted" if expected else "".join(traceback.format_exception(error))
        for stream in filter(None, (sys.stderr, console)):
            print(f"\nerror in {rule}: {text}", file=stream, flush=True)

    sys.excepthook = show
