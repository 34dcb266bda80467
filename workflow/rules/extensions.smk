# What goes beyond the five papers. The target `extensions` builds it, and `everything` does not.

EXTENSIONS = describe_paper("extensions", citation="Extensions", title="Global solutions of larger models")
CAPITAL_SAMPLE = earlier(EXTENSIONS["rt"]["sample"][0]), EXTENSIONS["rt"]["sample"][1]
CAPITAL_SERIES = [
    *("CNP16OV", "FEDFUNDS", "GDPC1-2016", "GDPDEF-2016", "A007RA3Q086SBEA-2016", "FPI-2016"),
    *("macro-uncertainty-2018", "financial-uncertainty-2018"),
]


rule extensions_ghls_linear:
    """Sample the posterior of Gust et al.'s model under one solver."""
    output:
        **product("extensions/ghls-linear.nc"),
    log:
        "<logs>/extensions/ghls-linear.nc.log",
    benchmark:
        "<benchmarks>/extensions/ghls-linear.nc.tsv"
    conda:
        ENVIRONMENT
    threads: EXTENSIONS["threads"]
    resources:
        runtime=EXTENSIONS["minutes"],
        mem_mb=3000,
    params:
        solver="linear",
        particles=EXTENSIONS["ghls"]["particles"],
        sampler=EXTENSIONS["ghls"]["from_prior"],
        estimation=True,
    script:
        "../scripts/extensions/ghls_posterior.py"


use rule extensions_ghls_linear as extensions_ghls_occbin with:
    input:
        linear="<results>/extensions/ghls-linear.nc",
    output:
        **product("extensions/ghls-occbin.nc"),
    log:
        "<logs>/extensions/ghls-occbin.nc.log",
    benchmark:
        "<benchmarks>/extensions/ghls-occbin.nc.tsv"
    params:
        solver="occbin",
        particles=EXTENSIONS["ghls"]["particles"],
        sampler=EXTENSIONS["ghls"]["to_occbin"],
        estimation=True,


use rule extensions_ghls_linear as extensions_ghls_cloud with:
    input:
        linear="<results>/extensions/ghls-linear.nc",
    output:
        **product("extensions/ghls-cloud.nc"),
    log:
        "<logs>/extensions/ghls-cloud.nc.log",
    benchmark:
        "<benchmarks>/extensions/ghls-cloud.nc.tsv"
    params:
        solver="cloud",
        particles=EXTENSIONS["ghls"]["particles"],
        sampler=EXTENSIONS["ghls"]["to_cloud"],
        estimation=True,


rule extensions_ghls_posteriors:
    """Gust et al.'s posterior and ours."""
    input:
        linear="<results>/extensions/ghls-linear.nc",
        occbin="<results>/extensions/ghls-occbin.nc",
        cloud="<results>/extensions/ghls-cloud.nc",
    output:
        **table("extensions/table-ghls-posterior"),
    log:
        "<logs>/extensions/table-ghls-posterior.log",
    benchmark:
        "<benchmarks>/extensions/table-ghls-posterior.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=3000,
    script:
        "../scripts/extensions/ghls_posteriors.py"


rule extensions_ghls_evidence:
    """Marginal likelihoods of three solutions of Gust et al.'s model."""
    input:
        linear="<results>/extensions/ghls-linear.nc",
        occbin="<results>/extensions/ghls-occbin.nc",
        cloud="<results>/extensions/ghls-cloud.nc",
    output:
        **table("extensions/table-ghls-evidence"),
    log:
        "<logs>/extensions/table-ghls-evidence.log",
    benchmark:
        "<benchmarks>/extensions/table-ghls-evidence.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=3000,
    script:
        "../scripts/extensions/ghls_evidence.py"


rule extensions_ghls_drivers:
    """What drove the Great Recession."""
    input:
        draws="<results>/extensions/ghls-cloud.nc",
    output:
        **figure("extensions/figure-ghls-drivers"),
    log:
        "<logs>/extensions/figure-ghls-drivers.log",
    benchmark:
        "<benchmarks>/extensions/figure-ghls-drivers.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=3000,
    params:
        smoothing=EXTENSIONS["ghls"]["smoothing"],
    script:
        "../scripts/extensions/ghls_drivers.py"


rule extensions_ghls_bound:
    """The Great Recession with and without the lower bound."""
    input:
        draws="<results>/extensions/ghls-cloud.nc",
    output:
        **figure("extensions/figure-ghls-bound"),
    log:
        "<logs>/extensions/figure-ghls-bound.log",
    benchmark:
        "<benchmarks>/extensions/figure-ghls-bound.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=3000,
    params:
        smoothing=EXTENSIONS["ghls"]["smoothing"],
    script:
        "../scripts/extensions/ghls_cost_of_the_bound.py"


rule extensions_rt_posterior:
    """Sample the posterior of Richter and Throckmorton's model with capital."""
    input:
        data=sources(*CAPITAL_SERIES, sample=CAPITAL_SAMPLE),
    output:
        **product("extensions/rt-capital.nc"),
    log:
        "<logs>/extensions/rt-capital.nc.log",
    benchmark:
        "<benchmarks>/extensions/rt-capital.nc.tsv"
    conda:
        ENVIRONMENT
    threads: EXTENSIONS["threads"]
    resources:
        runtime=EXTENSIONS["minutes"],
        mem_mb=3000,
    params:
        **{key: EXTENSIONS["rt"][key] for key in ("sample", "particles", "sampler")},
        estimation=True,
    script:
        "../scripts/extensions/rt_posterior.py"


rule extensions_rt_estimates:
    """Estimates of Richter and Throckmorton's model with capital."""
    input:
        draws="<results>/extensions/rt-capital.nc",
    output:
        **table("extensions/table-rt-capital"),
    log:
        "<logs>/extensions/table-rt-capital.log",
    benchmark:
        "<benchmarks>/extensions/table-rt-capital.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=3000,
    script:
        "../scripts/extensions/rt_estimates.py"


rule extensions_rt_decompositions:
    """The Euler decomposition with capital, as calibrated and as estimated."""
    input:
        draws="<results>/extensions/rt-capital.nc",
        data=sources(*CAPITAL_SERIES, sample=CAPITAL_SAMPLE),
    output:
        **product("extensions/rt-decompositions.csv"),
    log:
        "<logs>/extensions/rt-decompositions.csv.log",
    benchmark:
        "<benchmarks>/extensions/rt-decompositions.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=3000,
    params:
        **{key: EXTENSIONS["rt"][key] for key in ("sample", "filter", "paths")},
    script:
        "../scripts/extensions/rt_decompositions.py"


rule extensions_rt_decomposition:
    """Filtered decomposition in the estimated model with capital."""
    input:
        rows="<results>/extensions/rt-decompositions.csv",
        draws="<results>/extensions/rt-capital.nc",
    output:
        **figure("extensions/figure-rt-capital"),
    log:
        "<logs>/extensions/figure-rt-capital.log",
    benchmark:
        "<benchmarks>/extensions/figure-rt-capital.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=3000,
    script:
        "../scripts/extensions/rt_decomposition.py"


rule extensions_accp_statistics:
    """Solve Andreasen et al.'s model globally and locally, and simulate each solution."""
    output:
        **product("extensions/accp-statistics.csv"),
    log:
        "<logs>/extensions/accp-statistics.csv.log",
    benchmark:
        "<benchmarks>/extensions/accp-statistics.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=3000,
    params:
        **EXTENSIONS["accp"],
    script:
        "../scripts/extensions/accp_statistics.py"


rule extensions_accp_table:
    """Andreasen et al.'s model, solved globally."""
    input:
        statistics="<results>/extensions/accp-statistics.csv",
    output:
        **table("extensions/table-accp-global"),
    log:
        "<logs>/extensions/table-accp-global.log",
    benchmark:
        "<benchmarks>/extensions/table-accp-global.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=3000,
    script:
        "../scripts/extensions/accp_table.py"
