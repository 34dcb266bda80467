RT_ESTIMATION = SETTINGS["rt2017_estimation"]
RT_ESTIMATION_SAMPLE = earlier(RT_ESTIMATION["sample"][0]), RT_ESTIMATION["sample"][1]
RT_SAMPLER = ["sampler", RT_ESTIMATION["sampler"], "filters", "combine", "surrogate", "ranks"]


rule rt2017_posterior:
    """Sample the baseline model's posterior. MPI ranks need a launcher, and so `shell`."""
    input:
        data=sources(*RT_OBSERVABLES, sample=RT_ESTIMATION_SAMPLE),
    output:
        **product("rt2017/posterior.nc"),
    log:
        "<logs>/rt2017/posterior.nc.log",
    benchmark:
        "<benchmarks>/rt2017/posterior.nc.tsv"
    conda:
        ENVIRONMENT
    threads: RT_ESTIMATION["threads"] if RT_ESTIMATION["ranks"] == 1 else 1
    resources:
        **for_ranks(RT_ESTIMATION["ranks"], mem_mb=1500),
        runtime=RT_ESTIMATION["minutes"],
    params:
        **{key: RT_ESTIMATION[key] for key in ("sample", "likelihood", *RT_SAMPLER)},
        estimation=True,
        launcher=launcher,
        script=f"{workflow.basedir}/workflow/scripts/rt2017/posterior.py",
    shell:
        "{params.launcher} python {params.script:q} {params.job:q} 2>&1 | tee {log:q} >&2"


rule rt2017_posterior_without_bound:
    """Bridge from that posterior to the one of the twin without a ZLB."""
    input:
        draws="<results>/rt2017/posterior.nc",
        data=sources(*RT_OBSERVABLES, sample=RT_ESTIMATION_SAMPLE),
    output:
        **product("rt2017/posterior-without-bound.nc"),
    log:
        "<logs>/rt2017/posterior-without-bound.nc.log",
    benchmark:
        "<benchmarks>/rt2017/posterior-without-bound.nc.tsv"
    conda:
        ENVIRONMENT
    threads: RT_ESTIMATION["threads"]
    resources:
        runtime=RT_ESTIMATION["minutes"],
        mem_mb=2000,
    params:
        **{key: RT_ESTIMATION[key] for key in ("sample", "likelihood", "surrogate", "smc")},
        estimation=True,
    script:
        "../scripts/rt2017/posterior_without_bound.py"


rule rt2017_marginal_likelihoods:
    """Marginal likelihoods with and without the bound."""
    input:
        bounded="<results>/rt2017/posterior.nc",
        unbounded="<results>/rt2017/posterior-without-bound.nc",
    output:
        **table("rt2017/marginal-likelihoods"),
    log:
        "<logs>/rt2017/marginal-likelihoods.log",
    benchmark:
        "<benchmarks>/rt2017/marginal-likelihoods.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/marginal_likelihoods.py"


# In no group: under `parameters: estimated` it feeds the steps that other exhibits wait for.
rule rt2017_table2:
    """Prior and posterior distributions."""
    input:
        draws="<results>/rt2017/posterior.nc",
        data=sources(*RT_OBSERVABLES, sample=RT_ESTIMATION_SAMPLE),
    output:
        **table("rt2017/table2"),
    log:
        "<logs>/rt2017/table2.log",
    benchmark:
        "<benchmarks>/rt2017/table2.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=RT_ESTIMATION["sample"],
    script:
        "../scripts/rt2017/table2.py"


rule rt2017_persistence:
    """The risk premium's persistence under two solution methods."""
    input:
        draws="<results>/rt2017/posterior.nc",
        data=sources(*RT_OBSERVABLES, sample=RT_ESTIMATION_SAMPLE),
    output:
        **table("rt2017/persistence"),
    log:
        "<logs>/rt2017/persistence.log",
    benchmark:
        "<benchmarks>/rt2017/persistence.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=2000,
    params:
        sample=RT_ESTIMATION["sample"],
        sizes=RT_ESTIMATION["persistence"],
    script:
        "../scripts/rt2017/persistence.py"


rule rt2017_figure8:
    """Traces of the posterior draws."""
    input:
        draws="<results>/rt2017/posterior.nc",
    output:
        **figure("rt2017/figure8"),
    log:
        "<logs>/rt2017/figure8.log",
    benchmark:
        "<benchmarks>/rt2017/figure8.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/figure8.py"


rule rt2017_figure9:
    """Prior and posterior densities."""
    input:
        draws="<results>/rt2017/posterior.nc",
    output:
        **figure("rt2017/figure9"),
    log:
        "<logs>/rt2017/figure9.log",
    benchmark:
        "<benchmarks>/rt2017/figure9.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/figure9.py"
