import json


rule fetch_source:
    """Download a source that is neither cached nor mirrored, or fail saying how to get it."""
    output:
        temp(STORE.cache / "wanted" / "{source}.txt"),
    log:
        f"{LOGS}/data/{{source}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1024  # Capped at --cores, so it runs alone and requests stay paced.
    params:
        settings=lambda wildcards: json.dumps(config["data"]),
    shell:
        "python -m macrorisk.data.fetch {params.settings:q} {output:q} {wildcards.source:q} 2>&1 | tee {log:q} >&2"
