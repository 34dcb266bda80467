import uuid


checkpoint fetch_sources:
    """Download the sources that this run's papers read. What arrives decides which exhibits are skipped.

    It enters the graph only if there is something to try. The files go to the cache, and the output is a
    receipt with a new name in each run, so that a failed download is tried again.
    """
    output:
        f"<logs>/data/{uuid.uuid4().hex}.fetched",
    log:
        "<logs>/data/fetch.log",
    priority: 10
    localrule: True
    conda:
        ENVIRONMENT
    params:
        wanted=lambda wildcards: sources_asked_for(),
    script:
        "../scripts/fetch_sources.py"


rule fetch_source:
    """Fail, saying how to get the source, when an exhibit that lacks it is asked for by name."""
    output:
        temp(Path(config["data"].get("cache", "data/raw")) / "wanted" / "{source}.txt"),
    log:
        "<logs>/data/{source}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        remedy=lambda wildcards: [store.shortfall(name) for store, name in absences([wildcards.source])][:1],
    shell:
        "printf '%s\\n' {params.remedy:q} | tee {log:q} >&2; exit 1"
