from macrorisk.papers.art2019.designs import BLOCK, batch_files, check_files

ART = describe_paper(
    "art2019",
    citation="Atkinson, Richter and Throckmorton (2020)",
    title="The Zero Lower Bound and Estimation Accuracy",
)
ART_CLUSTER = ART["cluster"]
ART_BLOCKS = range(-(-max(ART["data_sets"].values()) // BLOCK))
ART_TRUE_FORECASTS = expand("<results>/art2019/forecasts/{block}.csv", block=ART_BLOCKS)


rule art2019_solve_medium:
    """Solve one of the models that make the data."""
    output:
        **product("art2019/generators/medium.npz"),
    log:
        "<logs>/art2019/generators/medium.npz.log",
    benchmark:
        "<benchmarks>/art2019/generators/medium.npz.tsv"
    conda:
        ENVIRONMENT
    threads: ART_CLUSTER["threads"]
    resources:
        runtime=ART_CLUSTER["minutes"],
        mem_mb=ART_CLUSTER["solver_memory_mb"],
    params:
        generator="medium",
        options=ART["generators"]["medium"],
    script:
        "../scripts/art2019/solve_generator.py"


use rule art2019_solve_medium as art2019_solve_refined with:
    output:
        **product("art2019/generators/refined.npz"),
    log:
        "<logs>/art2019/generators/refined.npz.log",
    benchmark:
        "<benchmarks>/art2019/generators/refined.npz.tsv"
    params:
        generator="refined",
        options=ART["generators"]["refined"],


use rule art2019_solve_medium as art2019_solve_small with:
    output:
        **product("art2019/generators/small.npz"),
    log:
        "<logs>/art2019/generators/small.npz.log",
    benchmark:
        "<benchmarks>/art2019/generators/small.npz.tsv"
    params:
        generator="small",
        options=ART["generators"]["small"],


use rule art2019_solve_medium as art2019_solve_calm with:
    output:
        **product("art2019/generators/calm.npz"),
    log:
        "<logs>/art2019/generators/calm.npz.log",
    benchmark:
        "<benchmarks>/art2019/generators/calm.npz.tsv"
    params:
        generator="calm",
        options=ART["generators"]["calm"],


use rule art2019_solve_medium as art2019_solve_spending with:
    output:
        **product("art2019/generators/spending.npz"),
    log:
        "<logs>/art2019/generators/spending.npz.log",
    benchmark:
        "<benchmarks>/art2019/generators/spending.npz.tsv"
    params:
        generator="spending",
        options=ART["generators"]["spending"],


rule art2019_spells:
    """Count spells at the bound in a long simulation."""
    input:
        generator="<results>/art2019/generators/{generator}.npz",
    output:
        **product("art2019/spells/{generator}.npz"),
    log:
        "<logs>/art2019/spells/{generator}.npz.log",
    benchmark:
        "<benchmarks>/art2019/spells/{generator}.npz.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=ART_CLUSTER["minutes"],
        mem_mb=ART_CLUSTER["solver_memory_mb"],
    params:
        simulated_quarters=ART["simulated_quarters"],
    script:
        "../scripts/art2019/spells.py"


rule art2019_table5:
    """Spells at the bound."""
    input:
        medium="<results>/art2019/spells/medium.npz",
        refined="<results>/art2019/spells/refined.npz",
    output:
        **table("art2019/table5"),
    log:
        "<logs>/art2019/table5.log",
    benchmark:
        "<benchmarks>/art2019/table5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        simulated_quarters=ART["simulated_quarters"],
    script:
        "../scripts/art2019/table5.py"


rule art2019_figure5:
    """Lengths of spells at the bound."""
    input:
        medium="<results>/art2019/spells/medium.npz",
        refined="<results>/art2019/spells/refined.npz",
    output:
        **figure("art2019/figure5"),
    log:
        "<logs>/art2019/figure5.log",
    benchmark:
        "<benchmarks>/art2019/figure5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    script:
        "../scripts/art2019/figure5.py"


rule art2019_interpolation:
    """The true model's recession under linear and quadratic interpolation."""
    input:
        medium="<results>/art2019/generators/medium.npz",
        refined="<results>/art2019/generators/refined.npz",
    output:
        **table("art2019/interpolation"),
    log:
        "<logs>/art2019/interpolation.log",
    benchmark:
        "<benchmarks>/art2019/interpolation.tsv"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=ART_CLUSTER["solver_memory_mb"],
    script:
        "../scripts/art2019/interpolation.py"


# The Monte Carlo study. A batch holds the data sets first to last of one block, for some spell lengths.
ART_BATCH = "{generator}/{design}/{estimator}/{spells}q-{block}-{first}-{last}.csv"
ART_WILDCARDS = {"generator": "[a-z]+", "block": r"\d+", "design": "[^/]+", "spells": r"[\dq]+"}


rule art2019_data_sets:
    """One block of data sets of each spell length."""
    input:
        generator="<results>/art2019/generators/{generator}.npz",
    output:
        **product("art2019/data-sets/{generator}/{block}.npz"),
    log:
        "<logs>/art2019/data-sets/{generator}/{block}.npz.log",
    benchmark:
        "<benchmarks>/art2019/data-sets/{generator}/{block}.npz.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
    conda:
        ENVIRONMENT
    resources:
        runtime=ART_CLUSTER["minutes"],
        mem_mb=ART_CLUSTER["solver_memory_mb"],
    params:
        spells=ART["spells"],
    script:
        "../scripts/art2019/data_sets.py"


rule art2019_estimates:
    """The posteriors of a batch under the Kalman or the inversion filter."""
    input:
        block="<results>/art2019/data-sets/{generator}/{block}.npz",
    output:
        **product(f"art2019/estimates/{ART_BATCH}"),
    log:
        f"<logs>/art2019/estimates/{ART_BATCH}.log",
    benchmark:
        f"<benchmarks>/art2019/estimates/{ART_BATCH}.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
        estimator=r"[ik]f\d+",
    conda:
        ENVIRONMENT
    resources:
        runtime=120,
        mem_mb=2000,
    params:
        linear_sampler=ART["linear_sampler"],
        estimation=True,
    script:
        "../scripts/art2019/estimates.py"


rule art2019_particle_estimates:
    """The posteriors of a batch under the particle filter."""
    input:
        block="<results>/art2019/data-sets/{generator}/{block}.npz",
    output:
        **product(f"art2019/estimates/{ART_BATCH}"),
    log:
        f"<logs>/art2019/estimates/{ART_BATCH}.log",
    benchmark:
        f"<benchmarks>/art2019/estimates/{ART_BATCH}.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
        estimator=r"pf\d+",
    conda:
        ENVIRONMENT
    threads: ART_CLUSTER["estimation_threads"]
    resources:
        runtime=ART_CLUSTER["estimation_minutes"],
        mem_mb=2000,
    params:
        particle_sampler=ART["particle_sampler"],
        particle_filter=ART["particle_filter"],
        estimation_solver=ART["estimation_solver"],
        estimation=True,
    script:
        "../scripts/art2019/estimates.py"


rule art2019_checks:
    """A few posteriors under the Kalman or the inversion filter, by the sampler in use and by SMC."""
    input:
        block="<results>/art2019/data-sets/{generator}/{block}.npz",
    output:
        **product(f"art2019/checks/{ART_BATCH}"),
    log:
        f"<logs>/art2019/checks/{ART_BATCH}.log",
    benchmark:
        f"<benchmarks>/art2019/checks/{ART_BATCH}.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
        estimator=r"[ik]f\d+",
    conda:
        ENVIRONMENT
    resources:
        runtime=120,
        mem_mb=2000,
    params:
        linear_sampler=ART["linear_sampler"],
        estimation=True,
    script:
        "../scripts/art2019/checks.py"


rule art2019_particle_checks:
    """A few posteriors under the particle filter, by the sampler in use and by SMC."""
    input:
        block="<results>/art2019/data-sets/{generator}/{block}.npz",
    output:
        **product(f"art2019/checks/{ART_BATCH}"),
    log:
        f"<logs>/art2019/checks/{ART_BATCH}.log",
    benchmark:
        f"<benchmarks>/art2019/checks/{ART_BATCH}.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
        estimator=r"pf\d+",
    # The longest jobs of the study should not come last.
    priority: 1
    conda:
        ENVIRONMENT
    threads: ART_CLUSTER["estimation_threads"]
    resources:
        runtime=ART_CLUSTER["estimation_minutes"],
        mem_mb=2000,
    params:
        particle_sampler=ART["particle_sampler"],
        particle_filter=ART["particle_filter"],
        estimation_solver=ART["estimation_solver"],
        estimation=True,
    script:
        "../scripts/art2019/checks.py"


rule art2019_sampler_check:
    """The study's sampler against tempered SMC."""
    input:
        checks=check_files("<results>/art2019/checks", None, ART),
    output:
        **table("art2019/sampler-check"),
    log:
        "<logs>/art2019/sampler-check.log",
    benchmark:
        "<benchmarks>/art2019/sampler-check.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        estimation=True,
    script:
        "../scripts/art2019/sampler_check.py"


rule art2019_true_responses:
    """A generator's own recession and impulse responses."""
    input:
        generator="<results>/art2019/generators/{generator}.npz",
    output:
        **product("art2019/responses/{generator}.csv"),
    log:
        "<logs>/art2019/responses/{generator}.csv.log",
    benchmark:
        "<benchmarks>/art2019/responses/{generator}.csv.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
    conda:
        ENVIRONMENT
    resources:
        runtime=ART_CLUSTER["minutes"],
        mem_mb=ART_CLUSTER["solver_memory_mb"],
    params:
        draws=ART["draws"],
    script:
        "../scripts/art2019/true_responses.py"


rule art2019_true_forecasts:
    """The generator's own expected spells and forecast scores, for one block."""
    input:
        generator="<results>/art2019/generators/medium.npz",
        block="<results>/art2019/data-sets/medium/{block}.npz",
    output:
        **product("art2019/forecasts/{block}.csv"),
    log:
        "<logs>/art2019/forecasts/{block}.csv.log",
    benchmark:
        "<benchmarks>/art2019/forecasts/{block}.csv.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
    conda:
        ENVIRONMENT
    resources:
        runtime=ART_CLUSTER["minutes"],
        mem_mb=ART_CLUSTER["solver_memory_mb"],
    params:
        draws=ART["draws"],
    script:
        "../scripts/art2019/true_forecasts.py"


rule art2019_assessments:
    """What each estimated model of a batch implies."""
    input:
        estimates=f"<results>/art2019/estimates/{ART_BATCH}",
        responses="<results>/art2019/responses/{generator}.csv",
        block="<results>/art2019/data-sets/{generator}/{block}.npz",
    output:
        **product(f"art2019/assessments/{ART_BATCH}"),
    log:
        f"<logs>/art2019/assessments/{ART_BATCH}.log",
    benchmark:
        f"<benchmarks>/art2019/assessments/{ART_BATCH}.tsv"
    wildcard_constraints:
        **ART_WILDCARDS,
        estimator=r"\w+",
    conda:
        ENVIRONMENT
    resources:
        runtime=120,
        mem_mb=2000,
    params:
        spells=ART["spells"],
        draws=ART["draws"],
        estimation_solver=ART["estimation_solver"],
    script:
        "../scripts/art2019/assessments.py"


rule art2019_table1:
    """Estimates with price adjustment costs and habit fixed at the truth."""
    input:
        batches=batch_files("<results>/art2019/estimates", "table1", ART),
        checks=check_files("<results>/art2019/checks", "table1", ART),
    output:
        **table("art2019/table1"),
    log:
        "<logs>/art2019/table1.log",
    benchmark:
        "<benchmarks>/art2019/table1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="table1",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_table2:
    """NL-PF and OB-IF estimates by spell length."""
    input:
        batches=batch_files("<results>/art2019/estimates", "table2", ART),
        checks=check_files("<results>/art2019/checks", "table2", ART),
    output:
        **table("art2019/table2"),
    log:
        "<logs>/art2019/table2.log",
    benchmark:
        "<benchmarks>/art2019/table2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="table2",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_table3:
    """Linear estimates by spell length."""
    input:
        batches=batch_files("<results>/art2019/estimates", "table3", ART),
        checks=check_files("<results>/art2019/checks", "table3", ART),
    output:
        **table("art2019/table3"),
    log:
        "<logs>/art2019/table3.log",
    benchmark:
        "<benchmarks>/art2019/table3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="table3",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_table4:
    """Estimates without misspecification."""
    input:
        batches=batch_files("<results>/art2019/estimates", "table4", ART),
        checks=check_files("<results>/art2019/checks", "table4", ART),
    output:
        **table("art2019/table4"),
    log:
        "<logs>/art2019/table4.log",
    benchmark:
        "<benchmarks>/art2019/table4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="table4",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_table6:
    """Estimates with government spending and a 30-quarter spell."""
    input:
        batches=batch_files("<results>/art2019/estimates", "table6", ART),
        checks=check_files("<results>/art2019/checks", "table6", ART),
    output:
        **table("art2019/table6"),
    log:
        "<logs>/art2019/table6.log",
    benchmark:
        "<benchmarks>/art2019/table6.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="table6",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_table7:
    """Estimates with government spending and no spell."""
    input:
        batches=batch_files("<results>/art2019/estimates", "table7", ART),
        checks=check_files("<results>/art2019/checks", "table7", ART),
    output:
        **table("art2019/table7"),
    log:
        "<logs>/art2019/table7.log",
    benchmark:
        "<benchmarks>/art2019/table7.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="table7",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_main_table4:
    """Estimates by method."""
    input:
        batches=batch_files("<results>/art2019/estimates", "main-table4", ART),
        checks=check_files("<results>/art2019/checks", "main-table4", ART),
    output:
        **table("art2019/main-table4"),
    log:
        "<logs>/art2019/main-table4.log",
    benchmark:
        "<benchmarks>/art2019/main-table4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-table4",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_main_table5:
    """OB-IF estimates with less misspecification."""
    input:
        batches=batch_files("<results>/art2019/estimates", "main-table5", ART),
        checks=check_files("<results>/art2019/checks", "main-table5", ART),
    output:
        **table("art2019/main-table5"),
    log:
        "<logs>/art2019/main-table5.log",
    benchmark:
        "<benchmarks>/art2019/main-table5.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-table5",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_main_table6:
    """NL-PF estimates by size of the measurement error."""
    input:
        batches=batch_files("<results>/art2019/estimates", "main-table6", ART),
        checks=check_files("<results>/art2019/checks", "main-table6", ART),
    output:
        **table("art2019/main-table6"),
    log:
        "<logs>/art2019/main-table6.log",
    benchmark:
        "<benchmarks>/art2019/main-table6.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-table6",
        spells=ART["spells"],
    script:
        "../scripts/art2019/estimates_table.py"


rule art2019_figure1:
    """A forecast of the nominal rate and its score."""
    input:
        batches=batch_files("<results>/art2019/assessments", "figure1", ART),
    output:
        **figure("art2019/figure1"),
    log:
        "<logs>/art2019/figure1.log",
    benchmark:
        "<benchmarks>/art2019/figure1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="figure1",
        spells=ART["spells"],
    script:
        "../scripts/art2019/forecast_example.py"


rule art2019_figure2:
    """A recession without misspecification."""
    input:
        batches=batch_files("<results>/art2019/assessments", "figure2", ART),
        truth="<results>/art2019/responses/small.csv",
    output:
        **figure("art2019/figure2"),
    log:
        "<logs>/art2019/figure2.log",
    benchmark:
        "<benchmarks>/art2019/figure2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="figure2",
        spells=ART["spells"],
    script:
        "../scripts/art2019/recession.py"


rule art2019_figure3:
    """Impulse responses in a severe recession."""
    input:
        batches=batch_files("<results>/art2019/assessments", "figure3", ART),
        truth="<results>/art2019/responses/medium.csv",
    output:
        **figure("art2019/figure3"),
    log:
        "<logs>/art2019/figure3.log",
    benchmark:
        "<benchmarks>/art2019/figure3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="figure3",
        spells=ART["spells"],
    script:
        "../scripts/art2019/impulse_responses.py"


rule art2019_figure4:
    """Filtered notional rates in a 30-quarter spell."""
    input:
        batches=batch_files("<results>/art2019/assessments", "figure4", ART),
    output:
        **figure("art2019/figure4"),
    log:
        "<logs>/art2019/figure4.log",
    benchmark:
        "<benchmarks>/art2019/figure4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="figure4",
        spells=ART["spells"],
    script:
        "../scripts/art2019/notional_rates.py"


rule art2019_main_figure1:
    """Accuracy of the filtered notional rate."""
    input:
        batches=batch_files("<results>/art2019/assessments", "main-figure1", ART),
    output:
        **figure("art2019/main-figure1"),
    log:
        "<logs>/art2019/main-figure1.log",
    benchmark:
        "<benchmarks>/art2019/main-figure1.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-figure1",
        spells=ART["spells"],
    script:
        "../scripts/art2019/notional_accuracy.py"


rule art2019_main_figure2:
    """Expected spells, estimated against true."""
    input:
        batches=batch_files("<results>/art2019/assessments", "main-figure2", ART),
        truth=ART_TRUE_FORECASTS,
    output:
        **figure("art2019/main-figure2"),
    log:
        "<logs>/art2019/main-figure2.log",
    benchmark:
        "<benchmarks>/art2019/main-figure2.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-figure2",
        spells=ART["spells"],
    script:
        "../scripts/art2019/expected_spells.py"


rule art2019_main_figure3:
    """A recession in the true and estimated models."""
    input:
        batches=batch_files("<results>/art2019/assessments", "main-figure3", ART),
        truth="<results>/art2019/responses/medium.csv",
    output:
        **figure("art2019/main-figure3"),
    log:
        "<logs>/art2019/main-figure3.log",
    benchmark:
        "<benchmarks>/art2019/main-figure3.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-figure3",
        spells=ART["spells"],
    script:
        "../scripts/art2019/recession.py"


rule art2019_main_figure4:
    """Accuracy of forecasts before a spell."""
    input:
        batches=batch_files("<results>/art2019/assessments", "main-figure4", ART),
        truth=ART_TRUE_FORECASTS,
    output:
        **figure("art2019/main-figure4"),
    log:
        "<logs>/art2019/main-figure4.log",
    benchmark:
        "<benchmarks>/art2019/main-figure4.tsv"
    group:
        "exhibits"
    conda:
        ENVIRONMENT
    resources:
        runtime=10,
        mem_mb=2000,
    params:
        exhibit="main-figure4",
        spells=ART["spells"],
    script:
        "../scripts/art2019/forecast_accuracy.py"
