import atexit
import json
import sys

from macrorisk.errors import MacroriskError
from macrorisk.pipeline.plan import Plan, prefer_this_python
from macrorisk.pipeline.targets import Targets

prefer_this_python()
try:
    PLAN = Plan(workflow.basedir, config)
except MacroriskError as error:
    sys.exit(f"error: {error}")
TARGETS = Targets(PLAN, workflow)
STORE = PLAN.store
LOGS = PLAN.logs
ENVIRONMENT = f"{workflow.basedir}/envs/environment.yaml"
Paper = PLAN.paper


def outputs_of(step):
    """A step's files, with an exhibit marked for `snakemake --report`."""
    files = PLAN.outputs(step)
    if step.is_exhibit:
        shown = "png" if step.kind == "figure" else "csv"
        files[shown] = report(
            files[shown],
            caption="../report/exhibit.rst",
            category=PLAN.described(step.paper)["citation"],
            labels={"exhibit": step.name, "title": step.title},
        )
    return list(files.values())


# Not `onsuccess`, which stays silent in a dry run and when there is nothing to do.
@atexit.register
def say_what_was_skipped():
    if notice := TARGETS.notice():
        print(notice, file=sys.stderr)
