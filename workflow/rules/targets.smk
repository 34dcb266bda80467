# What the collective targets build, what they skip for want of data, and what their reports hold.

import atexit
import contextlib

from snakemake.exceptions import IncompleteCheckpointException

from macrorisk.data.store import remedies
from macrorisk.pipeline.graph import Graph, own_sources
from macrorisk.reporting.closing import closing_words

DESCRIBED = dict(sorted(PAPERS.items()))
# The extensions have a report like a paper's, but are no part of `all` or `everything`.
PAPERS = {name: described for name, described in DESCRIBED.items() if name != "extensions"}
FAILED = []
GRAPH = Graph(workflow.rules, config, RESULTS)
# From here on each rule also reruns when code that its script imports changes, or the seed.
GRAPH.track()


def targets():
    """What the command line asks for. Snakemake knows it only once the rules have been read."""
    return set(map(str, workflow.dag_settings.targets))


def paper_of(step):
    return Path(step.output.record).relative_to(RESULTS).parts[0]


def exhibits_of(paper):
    return [exhibit for exhibit in GRAPH.exhibits if paper_of(exhibit) == paper]


def is_wanted(exhibit):
    """A paper's exhibits that need an estimation belong to `everything` and `<paper>_estimation` alone."""
    if paper_of(exhibit) not in PAPERS:
        return True
    asked = targets() & {"everything", f"{paper_of(exhibit)}_estimation"}
    return bool(asked) or not GRAPH.needs_estimation(exhibit)


def wanted_exhibits(papers):
    return [exhibit for paper in papers for exhibit in exhibits_of(paper) if is_wanted(exhibit)]


def lacking(exhibit):
    """The missing sources for which an exhibit is skipped."""
    found = [(wanted, survey(wanted)[1]) for wanted in GRAPH.sources(exhibit)]
    return sorted({name for wanted, missing in found for name in wanted.needed(missing) if name in missing})


def doing_without(exhibit):
    """The missing sources that an exhibit does without."""
    found = [(wanted, survey(wanted)[1]) for wanted in GRAPH.sources(exhibit)]
    return sorted(
        {each.name for wanted, missing in found for each in wanted.optional if each.name in missing}
    )


def files_without_data(papers):
    """The files of the wanted exhibits that read no data. They need not wait for the downloads."""
    return [str(file) for each in wanted_exhibits(papers) if not GRAPH.sources(each) for file in each.output]


def files_with_data(papers):
    """The files of the other wanted exhibits, less those that are skipped."""
    built = [each for each in wanted_exhibits(papers) if GRAPH.sources(each) and not lacking(each)]
    return [str(file) for exhibit in built for file in exhibit.output]


def verdicts(papers):
    """The files with the report's opening words."""
    folder = Path(workflow.basedir, "data", "published")
    return [str(path) for paper in papers for path in folder.glob(f"{paper}.yaml")]


def published(papers):
    folder = Path(workflow.basedir, "data", "published")
    return sorted(
        str(path) for paper in papers for name in (paper, f"{paper}_*") for path in folder.glob(f"{name}.csv")
    )


def papers_asked_for():
    """Those that the targets name, and all but the extensions if some target names none."""
    named = [{paper for paper in DESCRIBED if paper in target} for target in targets()]
    asked = set().union(*named, () if named and all(named) else PAPERS)
    return [paper for paper in DESCRIBED if paper in asked]


def sources_asked_for():
    """Pairs of a sample and the names of the sources that are read over it."""
    by_sample = {}
    for step in GRAPH.rules:
        if (wanted := own_sources(step)) and paper_of(step) in papers_asked_for():
            by_sample.setdefault(wanted.sample, set()).update(wanted.names)
    return [(sample, sorted(names)) for sample, names in by_sample.items()]


def absences(names):
    """Each of the sources `names` with the store of every sample over which it is missing."""
    found = [
        survey(sources(*sorted(set(read) & set(names)), sample=sample))
        for sample, read in sources_asked_for()
    ]
    return [(store, name) for store, missing in found for name in missing]


def gaps(papers):
    """Lines on the exhibits that are skipped or degraded, on how to get their data, and on failed jobs."""
    skipped = [each for each in wanted_exhibits(papers) if lacking(each)]
    degraded = [each for each in wanted_exhibits(papers) if doing_without(each) and each not in skipped]
    missing = {name for each in skipped + degraded for name in lacking(each) + doing_without(each)}

    def lines(exhibits):
        names = {
            paper: [Path(e.output.record).stem for e in exhibits if paper_of(e) == paper] for paper in papers
        }
        return [f"{paper}: {', '.join(own)}" for paper, own in names.items() if own]

    return {
        "skipped": lines(skipped),
        "degraded": lines(degraded),
        "remedies": remedies(absences(missing)),
        "failed": FAILED,
    }


def contents(papers, unfinished=()):
    """What the scorecard and report of `papers` hold. A change rebuilds them.

    An estimation exhibit that this run does not ask for is shown if an earlier run left it.
    """

    def listed(paper, exhibit):
        made, record = GRAPH.provenance(exhibit), Path(exhibit.output.record)
        wanted, absence = is_wanted(exhibit), ""
        if wanted and (names := lacking(exhibit)):
            absence = f"Skipped for want of data: {', '.join(names)}."
        elif exhibit.name in unfinished:
            absence = "Not built, because a job failed."
        elif not wanted and not all(Path(file).exists() for file in exhibit.output):
            absence = f"Needs an estimation run: build the target {paper}_estimation or everything."
        return {
            "name": record.stem,
            "title": made["title"],
            "image": exhibit.output.get("png") and str(exhibit.output.png),
            "record": str(record),
            "code": made["code"],
            "absence": absence,
            "left_at": None if absence or wanted else record.stat().st_mtime,
        }

    return {
        "scale": config["scale"],
        "papers": [
            DESCRIBED[paper]
            | {
                "published": published([paper]),
                "exhibits": [listed(paper, each) for each in exhibits_of(paper)],
            }
            for paper in papers
        ],
        "gaps": gaps(papers),
        "code": GRAPH.tree.digest("macrorisk.reporting.summary"),
    }


def scorecards_asked_for():
    """The path of each scorecard that the collective targets ask for, with its papers."""
    asked = {
        Path(RESULTS, paper, "scorecard.csv"): [paper]
        for paper in DESCRIBED
        if targets() & {paper, f"{paper}_estimation"}
    }
    if not targets() or targets() & {"all", "everything"}:
        asked[Path(RESULTS, "scorecard.csv")] = list(PAPERS)
    return asked


def report_despite_failures():
    """Snakemake drops all that depends on a failed job, so write the reports of what was built here."""
    from macrorisk.reporting.summary import summarise

    failed = [job for each in workflow.scheduler.failed for job in (each.jobs if each.is_group() else [each])]
    FAILED.extend(sorted(f"{job.rule.name}: see {', '.join(job.log)}" for job in failed))
    unfinished = {job.rule.name for job in workflow.dag.needrun_jobs()}
    for scorecard, papers in scorecards_asked_for().items():
        # Its exhibits may be gone, so an earlier report must not outlive this run.
        for path in (scorecard, scorecard.with_name("report.html")):
            path.unlink(missing_ok=True)
        if failed and "fetch_sources" not in unfinished:
            with contextlib.suppress(
                MacroriskError
            ):  # Then the scorecard's own job has failed, and said why.
                summarise(contents(papers, unfinished), scorecard, scorecard.with_name("report.html"))


# Not `onsuccess`, which stays silent in a dry run and when there is nothing to do.
@atexit.register
def close():
    if (
        getattr(workflow, "scheduler", None)
        and workflow.is_main_process
        and (scorecards := scorecards_asked_for())
    ):
        papers = sorted({paper for own in scorecards.values() for paper in own})
        with contextlib.suppress(IncompleteCheckpointException):  # The downloads were interrupted.
            if words := closing_words([] if workflow.dryrun else list(scorecards), gaps(papers)):
                print(words, file=sys.stderr)
