# The settings, and the helpers that the papers' rules use.

import functools
import os
import sys
from pathlib import Path

import macrorisk
from macrorisk.data.store import DataStore
from macrorisk.errors import MacroriskError
from macrorisk.pipeline.declared import DeclaredPaper
from macrorisk.pipeline.graph import Estimate, Sources, Without
from macrorisk.pipeline.settings import load_settings
from macrorisk.pipeline.slurm import keep_slurm_conf

try:
    SETTINGS = load_settings(Path(workflow.basedir), config)
    DataStore.from_config(config["data"])
except MacroriskError as error:
    sys.exit(f"error: {error}")

ENVIRONMENT = f"{workflow.basedir}/envs/environment.yaml"
SUBFOLDER = "" if config["scale"] == "laptop" else config["scale"]
RESULTS = str(Path("results", SUBFOLDER))
PAPERS = {}
DECLARED_STEPS = []


pathvars:
    results=RESULTS,
    figures=str(Path("figures", SUBFOLDER)),
    logs=str(Path("logs", SUBFOLDER)),
    benchmarks=str(Path("logs", SUBFOLDER, "benchmarks")),


# A rule's `python` and `mpiexec` are those of Snakemake's environment, activated or not. Under --use-conda,
# envs/environment.post-deploy.sh links the same macrorisk into the new environment.
os.environ.update(
    PATH=os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]),
    MACRORISK_PACKAGE=str(Path(macrorisk.__file__).parent),
)
keep_slurm_conf()
# Snakemake gives a rule's threads to BLAS. They go to numba instead, since threaded sums round differently.
shell.prefix(
    "set -euo pipefail; export NUMBA_NUM_THREADS=$OMP_NUM_THREADS MPLBACKEND=Agg "
    "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1; "
)


def describe_paper(section, citation="", title=""):
    """Name a paper for the report, and return the settings of the rules file `<paper>[_<part>]`."""
    name = section.partition("_")[0]
    PAPERS.setdefault(name, {"name": name, "citation": citation or name, "title": title})
    return SETTINGS[section]


def Paper(section, citation="", title=""):
    """The handle of a paper in the declared form of version 0.1; see steps.smk."""
    return DeclaredPaper(section.partition("_")[0], describe_paper(section, citation, title), DECLARED_STEPS)


def product(path):
    """The outputs of a step that writes `<results>/PAPER/FILE`: that file, and its record."""
    return {"main": f"<results>/{path}", "record": record_of(path)}


def table(path):
    """The outputs of the table `PAPER/NAME`. The rule's docstring is its title."""
    files = {suffix: f"<results>/{path}.{suffix}" for suffix in ("csv", "tex", "md")}
    return files | {"csv": shown(files["csv"], path), "record": record_of(path)}


def figure(path):
    """The outputs of the figure `PAPER/NAME`. The rule's docstring is its title."""
    return {
        "csv": f"<results>/{path}.csv",
        "pdf": f"<figures>/{path}.pdf",
        "png": shown(f"<figures>/{path}.png", path),
        "record": record_of(path),
    }


def record_of(path):
    paper, _, name = path.partition("/")
    return f"<results>/{paper}/records/{name}.json"


def shown(file, path):
    """Mark an exhibit for `snakemake --report`."""
    paper, _, name = path.partition("/")
    return report(
        file,
        caption="../report/exhibit.rst",
        category=PAPERS[paper]["citation"],
        labels=lambda wildcards, params: {"exhibit": name, "title": params.provenance["title"]},
    )


def if_estimated(**files):
    """Named inputs that exist only under `parameters: estimated`."""
    return {name: Estimate(each) for name, each in files.items() if config["parameters"] == "estimated"}


def sources(*required, optional=(), sample=None):
    """The input of a rule that reads these sources of data/sources over the quarters `sample`.

    If a required source cannot be had, the collective targets skip all that depends on the rule. Each of
    `optional` is a `Without`, which says what the rule's function does in that case.
    """
    return Sources(required, tuple(optional), sample and tuple(sample), data_files)


def earlier(quarter, count=1):
    """The quarter that lies `count` before one such as 1986Q1."""
    year, position = divmod(4 * int(quarter[:4]) + int(quarter[-1]) - 1 - count, 4)
    return f"{year}Q{position + 1}"


def for_ranks(ranks, mem_mb):
    """The resources of a job with `mem_mb` for each CPU on several MPI ranks, or in all on one."""
    if ranks == 1:
        return {"mem_mb": mem_mb}
    # The SLURM executor hides the list of nodes from a job, so only `srun` can reach them all.
    default = "srun --mpi=pmi2" if "SLURM_JOB_ID" in os.environ else "mpiexec"
    return {
        "mem_mb_per_cpu": mem_mb,
        "mpi": os.environ.get("MACRORISK_MPI_LAUNCHER") or default,
        "tasks": ranks,
    }


def launcher(wildcards, resources):
    return f"{resources.mpi} -n {resources.tasks}" if resources.get("mpi") else ""


def data_files(wanted):
    """The files behind `sources(...)`. The one for a missing source comes from the rule `fetch_source`."""
    store, missing = survey(wanted)
    needed = wanted.needed(missing)
    files = [path for name in needed for path in store.files(name)]
    asked = [store.cache / "wanted" / f"{name}.txt" for name in needed if name in missing]
    return sorted(set(map(str, files + asked)))


def survey(wanted):
    """The store for some `sources(...)`, and those of them that cannot be had.

    If a download or a look at a new file could change that, the checkpoint `fetch_sources` comes first. A dry
    run downloads nothing, and takes it that such data will arrive.
    """
    store = store_for(wanted.sample)
    pending = [name for name in wanted.names if not store.settled(name)]
    if pending and workflow.executor_plugin and workflow.is_main_process and not workflow.dryrun:
        checkpoints.fetch_sources.get()
        store = store_for(wanted.sample, fetched=True)
    known = [name for name in wanted.names if not (workflow.dryrun and name in pending)]
    return store, [name for name in known if store.shortfall(name)]


@functools.cache
def store_for(sample, fetched=False):
    """A store remembers what it found, so there is another once the sources are `fetched`."""
    return DataStore.from_config(config["data"], sample)
