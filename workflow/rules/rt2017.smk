RT = describe_paper(
    "rt2017",
    citation="Richter and Throckmorton (2017)",
    title="A New Way to Quantify the Effect of Uncertainty",
)
RT_SAMPLE = earlier(RT["sample"][0]), RT["sample"][1]  # Growth rates need the quarter before.
RT_LATEST = "1985Q4", "2022Q2"  # The least that shows the second spell at the bound, and the exit from it.
RT_GRIDS = {name: points for name, points in RT["sensitivity"]["grids"].items() if points is not None}

RT_ACCOUNTS = ["GDPC1", "GDPDEF", "DNDGRA3M086SBEA", "DSERRA3M086SBEA", "PCND", "PCESV"]
RT_INDEXES = ["macro-uncertainty-2018", "financial-uncertainty-2018"]
RT_MACRO = ["CNP16OV", "FEDFUNDS", "GDPC1-2016", "GDPDEF-2016"]
RT_OBSERVABLES = [*RT_MACRO, *RT_INDEXES]
RT_VAR = ["CNP16OV", "FEDFUNDS", "AHETPI", *RT_INDEXES]

# What the exhibits can do without.
RT_WITHOUT_INDEXES = [
    Without(
        "macro-uncertainty-2018", "The macro uncertainty index is not at hand, so it is left unobserved."
    ),
    Without(
        "financial-uncertainty-2018",
        "The financial uncertainty index is not at hand, so it is left unobserved.",
    ),
]
RT_WITHOUT_CONTROLS = [
    Without("BAA10YM", "The risk premium is not at hand, so the VAR leaves it out."),
    Without("tfp", "Productivity is not at hand, so the VAR leaves it out."),
    Without("sp500", "Stock prices are not at hand, so the VAR leaves them out."),
]
RT_WITHOUT_TFP = Without("tfp", "Productivity is not at hand, so the data imply no discount factor.")

# What solving, filtering and decomposing an economy ask for.
if config["scale"] == "paper":
    RT_THREADS, RT_CAPITAL_THREADS, RT_MINUTES, RT_MEMORY = 16, 16, 240, 8000
else:
    RT_THREADS, RT_CAPITAL_THREADS, RT_MINUTES, RT_MEMORY = 1, 2, 10, 2000


rule rt2017_figure1:
    """Responses to macro and financial uncertainty in a VAR."""
    input:
        data=sources(
            *RT_VAR,
            *expand("{name}-2016", name=RT_ACCOUNTS),
            optional=RT_WITHOUT_CONTROLS,
            sample=RT["sample"],
        ),
    output:
        **figure("rt2017/figure1"),
    log:
        "<logs>/rt2017/figure1.log",
    benchmark:
        "<benchmarks>/rt2017/figure1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=RT["sample"],
    script:
        "../scripts/rt2017/figure1.py"


rule rt2017_figure6:
    """Responses to macro and financial uncertainty in a VAR from 1966."""
    input:
        figure1="<results>/rt2017/figure1.csv",
        data=sources(*RT_VAR, *RT_ACCOUNTS, optional=RT_WITHOUT_CONTROLS, sample=("1966Q2", RT["sample"][1])),
    output:
        **figure("rt2017/figure6"),
    log:
        "<logs>/rt2017/figure6.log",
    benchmark:
        "<benchmarks>/rt2017/figure6.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        end=RT["sample"][1],
    script:
        "../scripts/rt2017/figure6.py"


rule rt2017_baseline_solution:
    """The global solution of one economy."""
    input:
        **if_estimated(estimates="<results>/rt2017/table2.csv"),
    output:
        **product("rt2017/baseline/solution.npz"),
    log:
        "<logs>/rt2017/baseline/solution.npz.log",
    benchmark:
        "<benchmarks>/rt2017/baseline/solution.npz.tsv"
    conda:
        ENVIRONMENT
    threads: RT_THREADS
    resources:
        runtime=RT_MINUTES,
        mem_mb=RT_MEMORY,
    params:
        economy="baseline",
        grid=RT["grid"],
        algorithm=RT["algorithm"],
    script:
        "../scripts/rt2017/solution.py"


use rule rt2017_baseline_solution as rt2017_no_zlb_solution with:
    output:
        **product("rt2017/no-zlb/solution.npz"),
    log:
        "<logs>/rt2017/no-zlb/solution.npz.log",
    benchmark:
        "<benchmarks>/rt2017/no-zlb/solution.npz.tsv"
    params:
        economy="no-zlb",
        grid=RT["grid"],
        algorithm=RT["algorithm"],


use rule rt2017_baseline_solution as rt2017_capital_solution with:
    output:
        **product("rt2017/capital/solution.npz"),
    log:
        "<logs>/rt2017/capital/solution.npz.log",
    benchmark:
        "<benchmarks>/rt2017/capital/solution.npz.tsv"
    threads: RT_CAPITAL_THREADS
    params:
        economy="capital",
        grid=RT["capital_grid"],
        algorithm="factored",


rule rt2017_baseline_filtered:
    """The filtered history of one economy, in independent runs."""
    input:
        solution="<results>/rt2017/baseline/solution.npz",
        data=sources(*RT_MACRO, optional=RT_WITHOUT_INDEXES, sample=RT_SAMPLE),
    output:
        **product("rt2017/baseline/filtered.csv"),
    log:
        "<logs>/rt2017/baseline/filtered.csv.log",
    benchmark:
        "<benchmarks>/rt2017/baseline/filtered.csv.tsv"
    conda:
        ENVIRONMENT
    threads: RT_THREADS
    resources:
        runtime=RT_MINUTES,
        mem_mb=RT_MEMORY,
    params:
        economy="baseline",
        sample=RT["sample"],
        filter=RT["filter"],
    script:
        "../scripts/rt2017/filtered.py"


use rule rt2017_baseline_filtered as rt2017_capital_filtered with:
    input:
        solution="<results>/rt2017/capital/solution.npz",
        data=sources(
            *RT_MACRO, "A007RA3Q086SBEA-2016", "FPI-2016", optional=RT_WITHOUT_INDEXES, sample=RT_SAMPLE
        ),
    output:
        **product("rt2017/capital/filtered.csv"),
    log:
        "<logs>/rt2017/capital/filtered.csv.log",
    benchmark:
        "<benchmarks>/rt2017/capital/filtered.csv.tsv"
    threads: RT_CAPITAL_THREADS
    params:
        economy="capital",
        sample=RT["sample"],
        filter=RT["filter"],


rule rt2017_baseline_decomposition:
    """The Euler decomposition of one economy along the filtered history."""
    input:
        solution="<results>/rt2017/baseline/solution.npz",
        filtered="<results>/rt2017/baseline/filtered.csv",
    output:
        **product("rt2017/baseline/decomposition.csv"),
    log:
        "<logs>/rt2017/baseline/decomposition.csv.log",
    benchmark:
        "<benchmarks>/rt2017/baseline/decomposition.csv.tsv"
    conda:
        ENVIRONMENT
    threads: RT_THREADS
    resources:
        runtime=RT_MINUTES,
        mem_mb=RT_MEMORY,
    params:
        economy="baseline",
        iterated=True,
        paths=RT["decomposition_paths"],
    script:
        "../scripts/rt2017/decomposition.py"


# The twin is put in the baseline's states, reached by the baseline's shocks.
use rule rt2017_baseline_decomposition as rt2017_no_zlb_decomposition with:
    input:
        solution="<results>/rt2017/no-zlb/solution.npz",
        filtered="<results>/rt2017/baseline/filtered.csv",
        filtered_by="<results>/rt2017/baseline/solution.npz",
    output:
        **product("rt2017/no-zlb/decomposition.csv"),
    log:
        "<logs>/rt2017/no-zlb/decomposition.csv.log",
    benchmark:
        "<benchmarks>/rt2017/no-zlb/decomposition.csv.tsv"
    params:
        economy="no-zlb",
        iterated=False,
        paths=RT["decomposition_paths"],


use rule rt2017_baseline_decomposition as rt2017_capital_decomposition with:
    input:
        solution="<results>/rt2017/capital/solution.npz",
        filtered="<results>/rt2017/capital/filtered.csv",
    output:
        **product("rt2017/capital/decomposition.csv"),
    log:
        "<logs>/rt2017/capital/decomposition.csv.log",
    benchmark:
        "<benchmarks>/rt2017/capital/decomposition.csv.tsv"
    threads: RT_CAPITAL_THREADS
    params:
        economy="capital",
        iterated=False,
        paths=RT["decomposition_paths"],


for grid in RT_GRIDS:

    rule:
        """Solve, simulate, filter and decompose on one of the grids that the settings name."""
        name:
            f"rt2017_grid_{grid}".replace("-", "_")
        input:
            **if_estimated(estimates="<results>/rt2017/table2.csv"),
            data=sources(*RT_MACRO, optional=RT_WITHOUT_INDEXES, sample=RT_SAMPLE),
        output:
            **product(f"rt2017/grids/{grid}.csv"),
        log:
            f"<logs>/rt2017/grids/{grid}.csv.log",
        benchmark:
            f"<benchmarks>/rt2017/grids/{grid}.csv.tsv"
        conda:
            ENVIRONMENT
        resources:
            runtime=10,
            mem_mb=2000,
        params:
            grid=grid,
            sample=RT["sample"],
            sensitivity=RT["sensitivity"],
        script:
            "../scripts/rt2017/on_grid.py"


rule rt2017_table1:
    """Calibrated parameters and measurement errors."""
    input:
        data=sources(*RT_MACRO, optional=[*RT_WITHOUT_INDEXES, RT_WITHOUT_TFP], sample=RT_SAMPLE),
    output:
        **table("rt2017/table1"),
    log:
        "<logs>/rt2017/table1.log",
    benchmark:
        "<benchmarks>/rt2017/table1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=RT["sample"],
    script:
        "../scripts/rt2017/table1.py"


rule rt2017_figure2:
    """Filtered decomposition of the effects on current consumption."""
    input:
        baseline="<results>/rt2017/baseline/decomposition.csv",
        no_zlb="<results>/rt2017/no-zlb/decomposition.csv",
    output:
        **figure("rt2017/figure2"),
    log:
        "<logs>/rt2017/figure2.log",
    benchmark:
        "<benchmarks>/rt2017/figure2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/figure2.py"


rule rt2017_figure3:
    """Impulse responses at and away from the ZLB."""
    input:
        solution="<results>/rt2017/baseline/solution.npz",
        filtered="<results>/rt2017/baseline/filtered.csv",
        decomposition="<results>/rt2017/baseline/decomposition.csv",
    output:
        **figure("rt2017/figure3"),
    log:
        "<logs>/rt2017/figure3.log",
    benchmark:
        "<benchmarks>/rt2017/figure3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        paths=RT["response_paths"],
    script:
        "../scripts/rt2017/figure3.py"


rule rt2017_figure4:
    """Uncertainty in the data, and its sources in the model."""
    input:
        solution="<results>/rt2017/baseline/solution.npz",
        filtered="<results>/rt2017/baseline/filtered.csv",
        data=sources(*RT_MACRO, optional=RT_WITHOUT_INDEXES, sample=RT_SAMPLE),
    output:
        **figure("rt2017/figure4"),
    log:
        "<logs>/rt2017/figure4.log",
    benchmark:
        "<benchmarks>/rt2017/figure4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=RT["sample"],
    script:
        "../scripts/rt2017/figure4.py"


rule rt2017_figure5:
    """Filtered decomposition in the model with capital."""
    input:
        baseline="<results>/rt2017/baseline/decomposition.csv",
        capital="<results>/rt2017/capital/decomposition.csv",
    output:
        **figure("rt2017/figure5"),
    log:
        "<logs>/rt2017/figure5.log",
    benchmark:
        "<benchmarks>/rt2017/figure5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/figure5.py"


rule rt2017_figure7:
    """Errors in the Euler equation and the Phillips curve."""
    input:
        solution="<results>/rt2017/baseline/solution.npz",
    output:
        **figure("rt2017/figure7"),
    log:
        "<logs>/rt2017/figure7.log",
    benchmark:
        "<benchmarks>/rt2017/figure7.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        error_points=RT["error_points"],
    script:
        "../scripts/rt2017/figure7.py"


rule rt2017_figure10:
    """Data and filtered observables."""
    input:
        filtered="<results>/rt2017/baseline/filtered.csv",
        data=sources(*RT_MACRO, optional=RT_WITHOUT_INDEXES, sample=RT_SAMPLE),
    output:
        **figure("rt2017/figure10"),
    log:
        "<logs>/rt2017/figure10.log",
    benchmark:
        "<benchmarks>/rt2017/figure10.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=RT["sample"],
    script:
        "../scripts/rt2017/figure10.py"


rule rt2017_figure11:
    """Filtered shocks."""
    input:
        filtered="<results>/rt2017/baseline/filtered.csv",
    output:
        **figure("rt2017/figure11"),
    log:
        "<logs>/rt2017/figure11.log",
    benchmark:
        "<benchmarks>/rt2017/figure11.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/figure11.py"


rule rt2017_figure12:
    """The distribution of spells at the ZLB."""
    input:
        baseline="<results>/rt2017/baseline/solution.npz",
        capital="<results>/rt2017/capital/solution.npz",
    output:
        **figure("rt2017/figure12"),
    log:
        "<logs>/rt2017/figure12.log",
    benchmark:
        "<benchmarks>/rt2017/figure12.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        paths=RT["spell_paths"],
    script:
        "../scripts/rt2017/figure12.py"


rule rt2017_table3:
    """Unconditional moments."""
    input:
        **if_estimated(draws="<results>/rt2017/posterior.nc"),
        solution="<results>/rt2017/baseline/solution.npz",
        data=sources(*RT_MACRO, sample=RT_SAMPLE),
    output:
        **table("rt2017/table3"),
    log:
        "<logs>/rt2017/table3.log",
    benchmark:
        "<benchmarks>/rt2017/table3.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=120 if config["scale"] == "paper" else 10,
        mem_mb=RT_MEMORY,
    params:
        sample=RT["sample"],
        grid=RT["grid"],
        simulations=RT["simulations"],
        posterior_draws=RT["posterior_draws"],
    script:
        "../scripts/rt2017/table3.py"


rule rt2017_euler_terms:
    """The Euler decomposition as printed and as iterated."""
    input:
        baseline="<results>/rt2017/baseline/decomposition.csv",
    output:
        **table("rt2017/euler-terms"),
    log:
        "<logs>/rt2017/euler-terms.log",
    benchmark:
        "<benchmarks>/rt2017/euler-terms.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/euler_terms.py"


rule rt2017_grid_sensitivity:
    """Sensitivity of the headline numbers to the grid."""
    input:
        grids=expand("<results>/rt2017/grids/{grid}.csv", grid=list(RT_GRIDS)),
    output:
        **table("rt2017/grid-sensitivity"),
    log:
        "<logs>/rt2017/grid-sensitivity.log",
    benchmark:
        "<benchmarks>/rt2017/grid-sensitivity.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/rt2017/grid_sensitivity.py"


rule rt2017_since_the_paper:
    """The decomposition through the latest data."""
    input:
        solution="<results>/rt2017/baseline/solution.npz",
        no_zlb="<results>/rt2017/no-zlb/solution.npz",
        data=sources("GDPC1", "GDPDEF", "CNP16OV", "FEDFUNDS", optional=RT_WITHOUT_INDEXES, sample=RT_LATEST),
    output:
        **figure("rt2017/since-the-paper"),
    log:
        "<logs>/rt2017/since-the-paper.log",
    benchmark:
        "<benchmarks>/rt2017/since-the-paper.tsv"
    conda:
        ENVIRONMENT
    threads: RT_THREADS
    resources:
        runtime=RT_MINUTES,
        mem_mb=RT_MEMORY,
    params:
        **RT["since_the_paper"],
    script:
        "../scripts/rt2017/since_the_paper.py"


# The experiments that test the scorecard's causes.


rule rt2017_parameter_uncertainty:
    """Table 3's bands with parameter uncertainty."""
    output:
        **table("rt2017/parameter-uncertainty"),
    log:
        "<logs>/rt2017/parameter-uncertainty.log",
    benchmark:
        "<benchmarks>/rt2017/parameter-uncertainty.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        sample=RT["sample"],
        sizes=RT["parameter_uncertainty"],
    script:
        "../scripts/rt2017/parameter_uncertainty.py"


# It estimates nothing, but takes minutes, so it waits for the estimation target.
use rule rt2017_baseline_solution as rt2017_recipe_solution with:
    output:
        **product("rt2017/recipe/solution.npz"),
    log:
        "<logs>/rt2017/recipe/solution.npz.log",
    benchmark:
        "<benchmarks>/rt2017/recipe/solution.npz.tsv"
    threads: RT_CAPITAL_THREADS
    resources:
        runtime=60,
        mem_mb=2000,
    params:
        economy="baseline",
        grid=RT["recipe_grid"],
        algorithm="direct",
        estimation=True,


rule rt2017_recipe:
    """The results when the model is solved by the paper's recipe."""
    input:
        solution="<results>/rt2017/recipe/solution.npz",
        no_zlb="<results>/rt2017/no-zlb/solution.npz",
        data=sources(*RT_MACRO, optional=RT_WITHOUT_INDEXES, sample=RT_SAMPLE),
    output:
        **table("rt2017/recipe"),
    log:
        "<logs>/rt2017/recipe.log",
    benchmark:
        "<benchmarks>/rt2017/recipe.tsv"
    conda:
        ENVIRONMENT
    threads: RT_THREADS
    resources:
        runtime=RT_MINUTES,
        mem_mb=RT_MEMORY,
    params:
        sample=RT["sample"],
        sizes={key: RT[key] for key in ("filter", "decomposition_paths", "response_paths", "error_points")},
    script:
        "../scripts/rt2017/recipe.py"
