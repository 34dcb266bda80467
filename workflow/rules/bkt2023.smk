BKT = describe_paper(
    "bkt2023",
    citation="Bianchi, Kung and Tirskikh (2023)",
    title="The Origins and Effects of Macroeconomic Uncertainty",
)
BKT_START, BKT_END = BKT["observables"]["start"], BKT["observables"]["end"]
BKT_STAND_INS = [
    Without(
        "fred-qd-2020",
        "FRED-QD is not at hand, so the price of investment is left unobserved, spending is deflated by broader "
        "price indexes, and the GDP deflator stands in for its price index.",
        instead="GDPC1 GDPDEF PCECTPI CPIAUCSL FEDFUNDS PCND PCESV PCDG FPI GPDI GPDIC1".split(),
    ),
    Without(
        BKT["observables"]["yields"],
        "Constant-maturity yields stand in for zero-coupon ones, and the 4-year yield is left unobserved.",
        instead=["GS1", "GS2", "GS3", "GS5"],
    ),
]
BKT_MEASURES = {
    "policy-uncertainty-three-component": "Economic policy uncertainty",
    "trade-uncertainty": "Trade policy uncertainty",
    "macro-uncertainty-2024": "Macro uncertainty",
    "financial-uncertainty-2024": "Financial uncertainty",
    "fred-md-2020": "The VXO",
    "spf-real-gdp": "Disagreement",
}
BKT_PRIOR_STARTS = [f"prior{number + 1}" for number in range(BKT["mode"]["prior_starts"])]
BKT_STARTS = ["posterior", "exact-price", "published", *BKT_PRIOR_STARTS]
BKT_MODES = expand("<results>/bkt2023/modes/{start}.json", start=BKT_STARTS)


rule bkt2023_observables:
    """The eleven observables."""
    input:
        data=sources("CNP16OV", optional=BKT_STAND_INS, sample=(earlier(BKT_START), BKT_END)),
    output:
        **product("bkt2023/observables.csv"),
    log:
        "<logs>/bkt2023/observables.csv.log",
    benchmark:
        "<benchmarks>/bkt2023/observables.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        observables=BKT["observables"],
    script:
        "../scripts/bkt2023/observables.py"


rule bkt2023_mode:
    """Climb to a local mode of the posterior from one start."""
    input:
        observables="<results>/bkt2023/observables.csv",
    output:
        **product("bkt2023/modes/{start}.json"),
    log:
        "<logs>/bkt2023/modes/{start}.json.log",
    benchmark:
        "<benchmarks>/bkt2023/modes/{start}.json.tsv"
    wildcard_constraints:
        start=r"published|prior\d+|simulated\d+",
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        iterations=BKT["mode"]["iterations"],
        estimation=True,
    script:
        "../scripts/bkt2023/mode.py"


use rule bkt2023_mode as bkt2023_posterior_mode with:
    input:
        observables="<results>/bkt2023/observables.csv",
        means="<results>/bkt2023/estimates.csv",
    wildcard_constraints:
        start="posterior|exact-price",


rule bkt2023_posterior:
    """Sample the posterior by SMC from the priors."""
    input:
        observables="<results>/bkt2023/observables.csv",
    output:
        **product("bkt2023/posterior.nc"),
    log:
        "<logs>/bkt2023/posterior.nc.log",
    benchmark:
        "<benchmarks>/bkt2023/posterior.nc.tsv"
    conda:
        ENVIRONMENT
    threads: BKT["threads"]
    resources:
        runtime=BKT["minutes"],
        mem_mb=2000,
    params:
        posterior=BKT["posterior"],
        estimation=True,
    script:
        "../scripts/bkt2023/posterior.py"


rule bkt2023_estimates:
    """The posterior means, which the exhibits use under `parameters: estimated`."""
    input:
        draws="<results>/bkt2023/posterior.nc",
    output:
        **product("bkt2023/estimates.csv"),
    log:
        "<logs>/bkt2023/estimates.csv.log",
    benchmark:
        "<benchmarks>/bkt2023/estimates.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/estimates.py"


rule bkt2023_figure1:
    """Measures of uncertainty."""
    input:
        data=sources(
            optional=[Without(name, f"{label} is not at hand.") for name, label in BKT_MEASURES.items()],
            sample=(BKT_START, BKT_END),
        ),
    output:
        **figure("bkt2023/figure1"),
    log:
        "<logs>/bkt2023/figure1.log",
    benchmark:
        "<benchmarks>/bkt2023/figure1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        first=BKT_START,
        end=BKT_END,
    script:
        "../scripts/bkt2023/figure1.py"


rule bkt2023_figure2:
    """Slope and volatility over the business cycle."""
    input:
        data=sources("CNP16OV", optional=BKT_STAND_INS, sample=(earlier(BKT_START, 20), BKT_END)),
    output:
        **figure("bkt2023/figure2"),
    log:
        "<logs>/bkt2023/figure2.log",
    benchmark:
        "<benchmarks>/bkt2023/figure2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        observables=BKT["observables"],
        band=BKT["cycle"]["band"],
    script:
        "../scripts/bkt2023/figure2.py"


rule bkt2023_table1:
    """Prior and posterior distributions."""
    input:
        draws="<results>/bkt2023/posterior.nc",
        modes=BKT_MODES,
    output:
        **table("bkt2023/table1"),
    log:
        "<logs>/bkt2023/table1.log",
    benchmark:
        "<benchmarks>/bkt2023/table1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/table1.py"


rule bkt2023_figure3:
    """Probabilities of the high-uncertainty regimes."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
        observables="<results>/bkt2023/observables.csv",
    output:
        **figure("bkt2023/figure3"),
    log:
        "<logs>/bkt2023/figure3.log",
    benchmark:
        "<benchmarks>/bkt2023/figure3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/figure3.py"


rule bkt2023_figure4:
    """Actual and fitted series."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
        observables="<results>/bkt2023/observables.csv",
    output:
        **figure("bkt2023/figure4"),
    log:
        "<logs>/bkt2023/figure4.log",
    benchmark:
        "<benchmarks>/bkt2023/figure4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/figure4.py"


rule bkt2023_figure6:
    """Fluctuations driven by uncertainty."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
        observables="<results>/bkt2023/observables.csv",
    output:
        **figure("bkt2023/figure6"),
    log:
        "<logs>/bkt2023/figure6.log",
    benchmark:
        "<benchmarks>/bkt2023/figure6.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        band=BKT["cycle"]["band"],
    script:
        "../scripts/bkt2023/figure6.py"


rule bkt2023_figure5:
    """Uncertainty by regime and horizon."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **figure("bkt2023/figure5"),
    log:
        "<logs>/bkt2023/figure5.log",
    benchmark:
        "<benchmarks>/bkt2023/figure5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        horizon=BKT["horizon"],
    script:
        "../scripts/bkt2023/figure5.py"


rule bkt2023_figure7:
    """Responses to uncertainty shocks."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv", draws="<results>/bkt2023/posterior.nc"),
    output:
        **figure("bkt2023/figure7"),
    log:
        "<logs>/bkt2023/figure7.log",
    benchmark:
        "<benchmarks>/bkt2023/figure7.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        horizon=BKT["horizon"],
        band_draws=BKT["band_draws"],
    script:
        "../scripts/bkt2023/figure7.py"


rule bkt2023_figure8:
    """Risk wedges behind the responses to uncertainty."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **figure("bkt2023/figure8"),
    log:
        "<logs>/bkt2023/figure8.log",
    benchmark:
        "<benchmarks>/bkt2023/figure8.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        horizon=BKT["horizon"],
    script:
        "../scripts/bkt2023/figure8.py"


rule bkt2023_figure9:
    """Risk wedges behind the response of investment."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **figure("bkt2023/figure9"),
    log:
        "<logs>/bkt2023/figure9.log",
    benchmark:
        "<benchmarks>/bkt2023/figure9.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        horizon=BKT["horizon"],
    script:
        "../scripts/bkt2023/figure9.py"


rule bkt2023_figure10:
    """Responses to preference and TFP shocks."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **figure("bkt2023/figure10"),
    log:
        "<logs>/bkt2023/figure10.log",
    benchmark:
        "<benchmarks>/bkt2023/figure10.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        horizon=BKT["horizon"],
    script:
        "../scripts/bkt2023/figure10.py"


rule bkt2023_figure11:
    """A preference shock and the term premium."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **figure("bkt2023/figure11"),
    log:
        "<logs>/bkt2023/figure11.log",
    benchmark:
        "<benchmarks>/bkt2023/figure11.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        horizon=BKT["horizon"],
    script:
        "../scripts/bkt2023/figure11.py"


rule bkt2023_table2:
    """Term premia by regime."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **table("bkt2023/table2"),
    log:
        "<logs>/bkt2023/table2.log",
    benchmark:
        "<benchmarks>/bkt2023/table2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/table2.py"


rule bkt2023_table3:
    """Variance shares, and business cycles due to uncertainty."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **table("bkt2023/table3"),
    log:
        "<logs>/bkt2023/table3.log",
    benchmark:
        "<benchmarks>/bkt2023/table3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        cycle=BKT["cycle"],
    script:
        "../scripts/bkt2023/table3.py"


rule bkt2023_table4:
    """Business cycles due to uncertainty, by risk aversion and price rigidity."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **table("bkt2023/table4"),
    log:
        "<logs>/bkt2023/table4.log",
    benchmark:
        "<benchmarks>/bkt2023/table4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        cycle=BKT["cycle"],
    script:
        "../scripts/bkt2023/table4.py"


rule bkt2023_table5:
    """Nominal and real yield curves."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **table("bkt2023/table5"),
    log:
        "<logs>/bkt2023/table5.log",
    benchmark:
        "<benchmarks>/bkt2023/table5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/table5.py"


rule bkt2023_choices:
    """Other readings of what the article leaves open."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
    output:
        **table("bkt2023/choices"),
    log:
        "<logs>/bkt2023/choices.log",
    benchmark:
        "<benchmarks>/bkt2023/choices.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/choices.py"


rule bkt2023_inflation:
    """The markup shock under three price indexes."""
    input:
        data=sources("CNP16OV", optional=BKT_STAND_INS, sample=(earlier(BKT_START), BKT_END)),
    output:
        **table("bkt2023/inflation"),
    log:
        "<logs>/bkt2023/inflation.log",
    benchmark:
        "<benchmarks>/bkt2023/inflation.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        observables=BKT["observables"],
    script:
        "../scripts/bkt2023/inflation.py"


rule bkt2023_modes:
    """Local modes of the posterior."""
    input:
        modes=BKT_MODES,
    output:
        **table("bkt2023/modes"),
    log:
        "<logs>/bkt2023/modes.log",
    benchmark:
        "<benchmarks>/bkt2023/modes.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/modes.py"


rule bkt2023_gap:
    """The data beside samples simulated from the published means."""
    input:
        observables="<results>/bkt2023/observables.csv",
        climb="<results>/bkt2023/modes/published.json",
        recoveries=expand(
            "<results>/bkt2023/modes/simulated{n}.json", n=range(BKT["mode"]["simulated_samples"])
        ),
    output:
        **table("bkt2023/gap"),
    log:
        "<logs>/bkt2023/gap.log",
    benchmark:
        "<benchmarks>/bkt2023/gap.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=2000,
    script:
        "../scripts/bkt2023/gap.py"


rule bkt2023_implied_mode:
    """Tables 2 to 5 at the mode that the published numbers imply."""
    input:
        **if_estimated(estimates="<results>/bkt2023/estimates.csv"),
        published=f"{workflow.basedir}/data/published/bkt2023.csv",
    output:
        **table("bkt2023/implied-mode"),
    log:
        "<logs>/bkt2023/implied-mode.log",
    benchmark:
        "<benchmarks>/bkt2023/implied-mode.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=30,
        mem_mb=2000,
    params:
        search=BKT["implied_mode"],
        cycle=BKT["cycle"],
        estimation=True,
    script:
        "../scripts/bkt2023/implied_mode.py"
