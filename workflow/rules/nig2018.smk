NIG = describe_paper(
    "nig2018",
    citation="Ngo, Isakin and Gourio (2018)",
    title="Variance Decomposition Analysis for Nonlinear DSGE Models",
)
NIG_SAMPLE = NIG["sample"]["start"], NIG["sample"]["end"]


rule nig2018_solution:
    """The global solution."""
    output:
        **product("nig2018/solution.npz"),
    log:
        "<logs>/nig2018/solution.npz.log",
    benchmark:
        "<benchmarks>/nig2018/solution.npz.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        points=NIG["points"],
    script:
        "../scripts/nig2018/solution.py"


rule nig2018_shares:
    """Variance shares by every method, in both states."""
    input:
        solution="<results>/nig2018/solution.npz",
    output:
        **product("nig2018/shares.csv"),
    log:
        "<logs>/nig2018/shares.csv.log",
    benchmark:
        "<benchmarks>/nig2018/shares.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=2000,
    params:
        fevd=NIG["fevd"],
    script:
        "../scripts/nig2018/shares.py"


rule nig2018_statistics:
    """Ergodic moments, and the shocks and spell of each recession."""
    input:
        solution="<results>/nig2018/solution.npz",
    output:
        **product("nig2018/statistics.csv"),
    log:
        "<logs>/nig2018/statistics.csv.log",
    benchmark:
        "<benchmarks>/nig2018/statistics.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=2000,
    params:
        simulation=NIG["simulation"],
    script:
        "../scripts/nig2018/statistics.py"


rule nig2018_responses:
    """Generalized impulse responses in both states."""
    input:
        solution="<results>/nig2018/solution.npz",
    output:
        **product("nig2018/responses.csv"),
    log:
        "<logs>/nig2018/responses.csv.log",
    benchmark:
        "<benchmarks>/nig2018/responses.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=2000,
    params:
        girf=NIG["girf"],
    script:
        "../scripts/nig2018/responses.py"


rule nig2018_table1:
    """Calibration."""
    input:
        statistics="<results>/nig2018/statistics.csv",
    output:
        **table("nig2018/table1"),
    log:
        "<logs>/nig2018/table1.log",
    benchmark:
        "<benchmarks>/nig2018/table1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/nig2018/table1.py"


rule nig2018_table2:
    """Variance shares at the steady state."""
    input:
        shares="<results>/nig2018/shares.csv",
    output:
        **table("nig2018/table2"),
    log:
        "<logs>/nig2018/table2.log",
    benchmark:
        "<benchmarks>/nig2018/table2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/nig2018/table2.py"


rule nig2018_table3:
    """Variance shares in the Great Recession."""
    input:
        shares="<results>/nig2018/shares.csv",
        statistics="<results>/nig2018/statistics.csv",
    output:
        **table("nig2018/table3"),
    log:
        "<logs>/nig2018/table3.log",
    benchmark:
        "<benchmarks>/nig2018/table3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/nig2018/table3.py"


rule nig2018_table4:
    """Standard deviations in the data and the model."""
    input:
        statistics="<results>/nig2018/statistics.csv",
        data=sources("GDPC1", "PCECC96", "CPILFESL", sample=NIG_SAMPLE),
    output:
        **table("nig2018/table4"),
    log:
        "<logs>/nig2018/table4.log",
    benchmark:
        "<benchmarks>/nig2018/table4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=NIG["sample"],
    script:
        "../scripts/nig2018/table4.py"


rule nig2018_table5:
    """Lanne-Nyberg shares by shock size at the steady state."""
    input:
        shares="<results>/nig2018/shares.csv",
    output:
        **table("nig2018/table5"),
    log:
        "<logs>/nig2018/table5.log",
    benchmark:
        "<benchmarks>/nig2018/table5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        state="steady-state",
    script:
        "../scripts/nig2018/shock_sizes.py"


rule nig2018_table6:
    """Lanne-Nyberg shares by shock size in the Great Recession."""
    input:
        shares="<results>/nig2018/shares.csv",
    output:
        **table("nig2018/table6"),
    log:
        "<logs>/nig2018/table6.log",
    benchmark:
        "<benchmarks>/nig2018/table6.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        state="great-recession",
    script:
        "../scripts/nig2018/shock_sizes.py"


rule nig2018_figure1:
    """Responses at the steady state and in the Great Recession."""
    input:
        responses="<results>/nig2018/responses.csv",
    output:
        **figure("nig2018/figure1"),
    log:
        "<logs>/nig2018/figure1.log",
    benchmark:
        "<benchmarks>/nig2018/figure1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/nig2018/figure1.py"


rule nig2018_figure2:
    """The real federal funds rate and its lower bound."""
    input:
        data=sources("FEDFUNDS", "CPILFESL", "CPIAUCSL", sample=NIG_SAMPLE),
    output:
        **figure("nig2018/figure2"),
    log:
        "<logs>/nig2018/figure2.log",
    benchmark:
        "<benchmarks>/nig2018/figure2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=NIG["sample"],
    script:
        "../scripts/nig2018/figure2.py"


rule nig2018_figure3:
    """The output gap and inflation."""
    input:
        data=sources("GDPC1", "GDPPOT", "CPIAUCSL", "CPILFESL", sample=NIG_SAMPLE),
    output:
        **figure("nig2018/figure3"),
    log:
        "<logs>/nig2018/figure3.log",
    benchmark:
        "<benchmarks>/nig2018/figure3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=NIG["sample"],
    script:
        "../scripts/nig2018/figure3.py"


# The experiments that test the scorecard's causes.


rule nig2018_sensitivity:
    """Other readings of the calibration and of the Great Recession."""
    output:
        **table("nig2018/sensitivity"),
    log:
        "<logs>/nig2018/sensitivity.log",
    benchmark:
        "<benchmarks>/nig2018/sensitivity.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        points=NIG["points"],
        fevd=NIG["fevd"],
        simulation=NIG["simulation"],
    script:
        "../scripts/nig2018/sensitivity.py"


rule nig2018_mismatched:
    """Variance shares under a mismatched shock process."""
    output:
        **table("nig2018/mismatched"),
    log:
        "<logs>/nig2018/mismatched.log",
    benchmark:
        "<benchmarks>/nig2018/mismatched.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        points=NIG["points"],
        fevd=NIG["fevd"],
    script:
        "../scripts/nig2018/mismatched.py"


rule nig2018_conventions:
    """The data's statistics under other timing conventions."""
    input:
        data=sources(
            "FEDFUNDS",
            "CPILFESL",
            "CPIAUCSL",
            "PCEPI",
            optional=[
                Without("fred-md-2018", "Monthly consumption is not at hand, so its rows are left out.")
            ],
            sample=NIG_SAMPLE,
        ),
    output:
        **table("nig2018/conventions"),
    log:
        "<logs>/nig2018/conventions.log",
    benchmark:
        "<benchmarks>/nig2018/conventions.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=NIG["sample"],
    script:
        "../scripts/nig2018/conventions.py"
