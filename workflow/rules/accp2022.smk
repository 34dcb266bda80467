ACCP = describe_paper(
    "accp2022",
    citation="Andreasen, Caggiano, Castelnuovo and Pellegrino (2022)",
    title="Why Does Risk Matter More in Recessions than in Expansions?",
)
ACCP_ESTIMATES = {
    "benchmark": "<results>/accp2022/estimation/benchmark.csv",
    "standard": "<results>/accp2022/estimation/standard.csv",
}
ACCP_SEARCHES = {
    "benchmark": "<results>/accp2022/estimation/benchmark.json",
    "standard": "<results>/accp2022/estimation/standard.json",
}

# The VAR


rule accp2022_series:
    """The VAR's variables and the external series of its identification."""
    input:
        data=sources(
            "fred-md-2018",
            "fred-qd-2018",
            "CNP16OV",
            "basu-bundick",
            "FEDFUNDS",
            "CPIAUCSL",
            optional=[
                Without("VXOCLS", "The daily VXO is not at hand, so FRED-MD's monthly one stands in."),
                Without(
                    "shadow-rate",
                    "The shadow rate is not at hand, so the funds rate stands in at the bound.",
                ),
                Without(
                    "market-return", "The market return is not at hand, so it does not restrict the shock."
                ),
                Without("gold", "The price of gold is not at hand, so it does not restrict the shock."),
            ],
            sample=(earlier(ACCP["sample"][0]), ACCP["sample"][1]),
        ),
    output:
        **product("accp2022/series.csv"),
    log:
        "<logs>/accp2022/series.csv.log",
    benchmark:
        "<benchmarks>/accp2022/series.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=ACCP["sample"],
    script:
        "../scripts/accp2022/series.py"


rule accp2022_evidence:
    """The identified set, its responses, and a bootstrap of the median target."""
    input:
        series="<results>/accp2022/series.csv",
    output:
        **product("accp2022/evidence.npz"),
    log:
        "<logs>/accp2022/evidence.npz.log",
    benchmark:
        "<benchmarks>/accp2022/evidence.npz.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        var=ACCP["var"],
        data_moments=ACCP["data_moments"],
        change={},
    script:
        "../scripts/accp2022/evidence.py"


use rule accp2022_evidence as accp2022_markup_evidence with:
    output:
        **product("accp2022/markup_evidence.npz"),
    log:
        "<logs>/accp2022/markup_evidence.npz.log",
    benchmark:
        "<benchmarks>/accp2022/markup_evidence.npz.tsv"
    params:
        var=ACCP["var"],
        data_moments=ACCP["data_moments"],
        change={"add": ["markup"]},


rule accp2022_extra_series:
    """The further series of the robustness checks."""
    input:
        data=sources(
            "GS10",
            optional=[
                Without(
                    "gsw-yields",
                    "The constant-maturity 1-year yield stands in for the zero-coupon one.",
                    instead=["GS1"],
                ),
                Without("sp500", "Stock prices are not at hand, so the check with skewness is left out."),
                Without("pmi", "The PMI is not at hand, so its check is left out."),
                *(
                    Without(name, "The credit spread is not at hand, so its check is left out.")
                    for name in ("BAA", "AAA")
                ),
            ],
            sample=ACCP["sample"],
        ),
    output:
        **product("accp2022/extra_series.csv"),
    log:
        "<logs>/accp2022/extra_series.csv.log",
    benchmark:
        "<benchmarks>/accp2022/extra_series.csv.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=ACCP["sample"],
    script:
        "../scripts/accp2022/extra_series.py"


rule accp2022_table1:
    """Moments of economic activity in the data and in the VARs."""
    input:
        series="<results>/accp2022/series.csv",
    output:
        **table("accp2022/table1"),
    log:
        "<logs>/accp2022/table1.log",
    benchmark:
        "<benchmarks>/accp2022/table1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        var=ACCP["var"],
        var_moments=ACCP["var_moments"],
    script:
        "../scripts/accp2022/table1.py"


rule accp2022_table2:
    """Restrictions that identify an uncertainty shock."""
    input:
        series="<results>/accp2022/series.csv",
        evidence="<results>/accp2022/evidence.npz",
    output:
        **table("accp2022/table2"),
    log:
        "<logs>/accp2022/table2.log",
    benchmark:
        "<benchmarks>/accp2022/table2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        var=ACCP["var"],
    script:
        "../scripts/accp2022/table2.py"


rule accp2022_figure1:
    """Spikes in financial uncertainty."""
    input:
        series="<results>/accp2022/series.csv",
        data=sources(
            "fred-md-2018",
            optional=[
                Without(
                    "financial-uncertainty-2018", "Financial uncertainty is not at hand, so it is left out."
                )
            ],
            sample=ACCP["sample"],
        ),
    output:
        **figure("accp2022/figure1"),
    log:
        "<logs>/accp2022/figure1.log",
    benchmark:
        "<benchmarks>/accp2022/figure1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        events=list(ACCP["var"]["restrictions"]["events"]),
    script:
        "../scripts/accp2022/figure1.py"


rule accp2022_figure2:
    """Responses to an uncertainty shock in the interacted VAR."""
    input:
        evidence="<results>/accp2022/evidence.npz",
    output:
        **figure("accp2022/figure2"),
    log:
        "<logs>/accp2022/figure2.log",
    benchmark:
        "<benchmarks>/accp2022/figure2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/accp2022/figure2.py"


rule accp2022_figure_robustness:
    """Robustness checks of the interacted VAR."""
    input:
        series="<results>/accp2022/series.csv",
        extra="<results>/accp2022/extra_series.csv",
    output:
        **figure("accp2022/figure-robustness"),
    log:
        "<logs>/accp2022/figure-robustness.log",
    benchmark:
        "<benchmarks>/accp2022/figure-robustness.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        var=ACCP["var"],
        robustness=ACCP["robustness"],
    script:
        "../scripts/accp2022/figure_robustness.py"


rule accp2022_table_var_readings:
    """The VAR's troughs under other readings."""
    input:
        series="<results>/accp2022/series.csv",
    output:
        **table("accp2022/table-var-readings"),
    log:
        "<logs>/accp2022/table-var-readings.log",
    benchmark:
        "<benchmarks>/accp2022/table-var-readings.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        var=ACCP["var"],
        estimation=True,
    script:
        "../scripts/accp2022/table_var_readings.py"


# The estimation


rule accp2022_estimate:
    """Match the VAR's responses and the moments, under one specification."""
    input:
        evidence="<results>/accp2022/evidence.npz",
    output:
        **product("accp2022/estimation/{specification}.csv"),
        search="<results>/accp2022/estimation/{specification}.json",
    log:
        "<logs>/accp2022/estimation/{specification}.csv.log",
    benchmark:
        "<benchmarks>/accp2022/estimation/{specification}.csv.tsv"
    wildcard_constraints:
        specification="benchmark|standard",
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        estimator=ACCP["estimation"],
        estimation=True,
    script:
        "../scripts/accp2022/estimate.py"


rule accp2022_bootstrap:
    """Estimate both specifications on one resampled data set."""
    input:
        **ACCP_SEARCHES,
        evidence="<results>/accp2022/evidence.npz",
    output:
        **product("accp2022/estimation/bootstrap/{draw}.json"),
    log:
        "<logs>/accp2022/estimation/bootstrap/{draw}.json.log",
    benchmark:
        "<benchmarks>/accp2022/estimation/bootstrap/{draw}.json.tsv"
    wildcard_constraints:
        draw=r"\d+",
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        estimator=ACCP["estimation"],
        estimation=True,
    script:
        "../scripts/accp2022/bootstrap.py"


rule accp2022_table3:
    """Estimated structural parameters."""
    input:
        **ACCP_SEARCHES,
        bootstrap=expand(
            "<results>/accp2022/estimation/bootstrap/{draw}.json", draw=range(ACCP["bootstrap_jobs"])
        ),
    output:
        **table("accp2022/table3"),
    log:
        "<logs>/accp2022/table3.log",
    benchmark:
        "<benchmarks>/accp2022/table3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        estimator=ACCP["estimation"],
    script:
        "../scripts/accp2022/table3.py"


rule accp2022_table_sensitivity:
    """The conditional estimates under other readings and held values."""
    input:
        **ACCP_SEARCHES,
        evidence="<results>/accp2022/evidence.npz",
    output:
        **table("accp2022/table-sensitivity"),
    log:
        "<logs>/accp2022/table-sensitivity.log",
    benchmark:
        "<benchmarks>/accp2022/table-sensitivity.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        estimator=ACCP["estimation"],
        factors=ACCP["held_factors"],
        estimation=True,
    script:
        "../scripts/accp2022/table_sensitivity.py"


# The model


rule accp2022_table4:
    """Unconditional moments in the data and in the model."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
        evidence="<results>/accp2022/evidence.npz",
    output:
        **table("accp2022/table4"),
    log:
        "<logs>/accp2022/table4.log",
    benchmark:
        "<benchmarks>/accp2022/table4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/table4.py"


rule accp2022_figure3:
    """Responses in the model and in the VAR."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
        evidence="<results>/accp2022/evidence.npz",
    output:
        **figure("accp2022/figure3"),
    log:
        "<logs>/accp2022/figure3.log",
    benchmark:
        "<benchmarks>/accp2022/figure3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/figure3.py"


rule accp2022_figure4:
    """The model's responses in each state."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
    output:
        **figure("accp2022/figure4"),
    log:
        "<logs>/accp2022/figure4.log",
    benchmark:
        "<benchmarks>/accp2022/figure4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/figure4.py"


rule accp2022_figure5:
    """Channels of the state dependence."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
    output:
        **figure("accp2022/figure5"),
    log:
        "<logs>/accp2022/figure5.log",
    benchmark:
        "<benchmarks>/accp2022/figure5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/figure5.py"


rule accp2022_figure6:
    """Profit of a two-period firm."""
    output:
        **figure("accp2022/figure6"),
    log:
        "<logs>/accp2022/figure6.log",
    benchmark:
        "<benchmarks>/accp2022/figure6.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        two_period=ACCP["two_period"],
    script:
        "../scripts/accp2022/figure6.py"


rule accp2022_figure7:
    """Determinants of the upward pricing bias."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
    output:
        **figure("accp2022/figure7"),
    log:
        "<logs>/accp2022/figure7.log",
    benchmark:
        "<benchmarks>/accp2022/figure7.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/figure7.py"


rule accp2022_figure8:
    """The price markup in the model and in the VAR."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
        evidence="<results>/accp2022/markup_evidence.npz",
    output:
        **figure("accp2022/figure8"),
    log:
        "<logs>/accp2022/figure8.log",
    benchmark:
        "<benchmarks>/accp2022/figure8.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/figure8.py"


rule accp2022_figure9:
    """Systematic monetary policy in each state."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
    output:
        **figure("accp2022/figure9"),
    log:
        "<logs>/accp2022/figure9.log",
    benchmark:
        "<benchmarks>/accp2022/figure9.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
        policy=ACCP["policy"],
    script:
        "../scripts/accp2022/figure9.py"


rule accp2022_table_scaling:
    """State dependence under equivalent forms of the equations."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
    output:
        **table("accp2022/table-scaling"),
    log:
        "<logs>/accp2022/table-scaling.log",
    benchmark:
        "<benchmarks>/accp2022/table-scaling.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        model=ACCP["model"],
    script:
        "../scripts/accp2022/table_scaling.py"


rule accp2022_table_accuracy:
    """Euler-equation errors of four approximations."""
    input:
        **if_estimated(estimates=ACCP_ESTIMATES["benchmark"], standard=ACCP_ESTIMATES["standard"]),
    output:
        **table("accp2022/table-accuracy"),
    log:
        "<logs>/accp2022/table-accuracy.log",
    benchmark:
        "<benchmarks>/accp2022/table-accuracy.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        accuracy=ACCP["accuracy"],
    script:
        "../scripts/accp2022/table_accuracy.py"
