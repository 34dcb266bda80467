"""``snakemake --logger macrorisk``: one progress bar on a terminal, and one line for each job elsewhere.

Snakemake finds a plugin by this package's name. Its full account of the run stays in ``.snakemake/log``.
The Rich plugin draws a bar for each of our hundred rules, and shows no progress in a log file.
"""

import logging
import re
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

# Snakemake repeats a job's failure under these headings, with the whole command or preamble.
_REPEATS = re.compile(r"RuleException:\s+CalledProcessError|Exiting because a job|WorkflowError:\s+At least")


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._running: dict[int, str] = {}
        self._finished = ""
        self._failed: set[int] = set()
        self._bar: Any = None

    def emit(self, record: logging.LogRecord) -> None:
        fields, text = vars(record), record.getMessage()
        event = fields.get("event")
        if event == LogEvent.JOB_INFO:
            self._running[fields["jobid"]] = " ".join([fields["rule_name"], *fields["wildcards"].values()])
        elif event == LogEvent.JOB_FINISHED:
            self._finished = self._running.pop(fields["job_id"], "")
        elif event == LogEvent.PROGRESS:
            self._advance(fields["done"], fields["total"])
        elif event == LogEvent.JOB_ERROR and fields["jobid"] not in self._failed:
            self._failed.add(fields["jobid"])
            self._running.pop(fields["jobid"], None)
            self._say(f"{fields['rule_name']} failed; see {', '.join(fields['log']) or 'the lines above'}")
        elif event == LogEvent.RUN_INFO and self.common_settings.dryrun:
            self._say(text)
        elif text.startswith("Nothing to be done"):
            self._say("Nothing to be done.")
        elif record.levelno >= logging.WARNING and event != LogEvent.JOB_ERROR and not _REPEATS.match(text):
            self._say(text)
        if self._bar is not None:
            self._bar.set_postfix_str(", ".join(self._running.values()))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        super().close()

    def _advance(self, done: int, total: int) -> None:
        if not sys.stderr.isatty():
            self._say(f"[{done}/{total}] {self._finished}")
            return
        if self._bar is None:
            layout = "{percentage:3.0f}% |{bar:24}| {n}/{total} jobs, {elapsed}{postfix}"
            self._bar = tqdm(total=total, bar_format=layout, dynamic_ncols=True, leave=False)
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def _say(self, text: str) -> None:
        tqdm.write(text, file=sys.stderr)
