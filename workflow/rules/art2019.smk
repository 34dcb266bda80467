from macrorisk.papers.art2019 import designs as art_designs

paper = Paper(
    "art2019",
    citation="Atkinson, Richter and Throckmorton (2020)",
    title="The Zero Lower Bound and Estimation Accuracy",
)
ART_CLUSTER = paper.settings["cluster"]

for name in art_designs.GENERATORS:
    paper.step(
        f"solve-{name}",
        "generators:solve_generator",
        output=f"generators/{name}.npz",
        arguments={"generator": name, "options": paper.settings["generators"][name]},
        settings=[],
        threads=ART_CLUSTER["threads"],
        memory_mb=ART_CLUSTER["solver_memory_mb"],
        minutes=ART_CLUSTER["minutes"],
    )

ART_GENERATOR = {"generator": "generators/{generator}.npz"}
ART_SPELLS = {name: f"spells/{name}.npz" for name in ("medium", "refined")}
ART_LARGE = {"memory_mb": ART_CLUSTER["solver_memory_mb"], "minutes": ART_CLUSTER["minutes"]}
paper.step(
    "spells",
    "spells:simulate_spells",
    output="spells/{generator}.npz",
    inputs=ART_GENERATOR,
    settings=["simulated_quarters"],
    **ART_LARGE,
)
paper.table(
    "table5", "spells:table5", title="Spells at the bound", inputs=ART_SPELLS, settings=["simulated_quarters"]
)
paper.figure(
    "figure5", "spells:figure5", title="Lengths of spells at the bound", inputs=ART_SPELLS, settings=[]
)

# The Monte Carlo study. A batch holds the data sets first to last of one block, for some spell lengths.
ART_BATCH = "{generator}/{design}/{estimator}/{spells}q-{block}-{first}-{last}.csv"
ART_BLOCK = {"block": "data-sets/{generator}/{block}.npz"}
ART_WILDCARDS = {"generator": "[a-z]+", "block": r"\d+"}
ART_BATCH_WILDCARDS = ART_WILDCARDS | {"design": "[^/]+", "estimator": r"\w+", "spells": r"[\dq]+"}
paper.step(
    "data-sets",
    "data_sets:make_block",
    output=ART_BLOCK["block"],
    inputs=ART_GENERATOR,
    constraints=ART_WILDCARDS,
    settings=["spells"],
    **ART_LARGE,
)
paper.step(
    "estimates",
    "estimation:estimate_batch",
    output=f"estimates/{ART_BATCH}",
    inputs=ART_BLOCK,
    constraints=ART_BATCH_WILDCARDS | {"estimator": r"[ik]f\d+"},
    settings=["linear_sampler"],
    estimation=True,
    minutes=120,
)
paper.step(
    "particle-estimates",
    "estimation:estimate_batch",
    output=f"estimates/{ART_BATCH}",
    inputs=ART_BLOCK,
    constraints=ART_BATCH_WILDCARDS | {"estimator": r"pf\d+"},
    settings=["particle_sampler", "particle_filter", "estimation_solver"],
    estimation=True,
    threads=ART_CLUSTER["estimation_threads"],
    minutes=ART_CLUSTER["estimation_minutes"],
)
paper.step(
    "true-responses",
    "assessment:true_responses",
    output="responses/{generator}.csv",
    inputs=ART_GENERATOR,
    constraints=ART_WILDCARDS,
    settings=["draws"],
    **ART_LARGE,
)
paper.step(
    "true-forecasts",
    "assessment:true_forecasts",
    output="forecasts/{block}.csv",
    inputs={"generator": "generators/medium.npz", "block": "data-sets/medium/{block}.npz"},
    constraints=ART_WILDCARDS,
    settings=["draws"],
    **ART_LARGE,
)
paper.step(
    "assessments",
    "assessment:assess_batch",
    output=f"assessments/{ART_BATCH}",
    inputs={"estimates": f"estimates/{ART_BATCH}", "responses": "responses/{generator}.csv", **ART_BLOCK},
    constraints=ART_BATCH_WILDCARDS,
    settings=["spells", "draws", "estimation_solver"],
    minutes=120,
)


def art_batches(folder, exhibit):
    cells = art_designs.exhibit_cells(paper.settings["spells"])[exhibit]
    names = art_designs.batch_names(cells, paper.settings, ranking=folder == "estimates")
    return [f"{folder}/{name}.csv" for name in names]


for name, title in {
    "table1": "Estimates with price adjustment costs and habit fixed at the truth",
    "table2": "NL-PF and OB-IF estimates by spell length",
    "table3": "Linear estimates by spell length",
    "table4": "Estimates without misspecification",
    "table6": "Estimates with government spending and a 30-quarter spell",
    "table7": "Estimates with government spending and no spell",
    "main-table4": "Estimates by method",
    "main-table5": "OB-IF estimates with less misspecification",
    "main-table6": "NL-PF estimates by size of the measurement error",
}.items():
    paper.table(
        name,
        "tables:estimates_table",
        title=title,
        inputs={"batches": art_batches("estimates", name)},
        arguments={"exhibit": name},
        settings=["spells"],
    )

ART_BLOCKS = range(-(-max(paper.settings["data_sets"].values()) // art_designs.BLOCK))
ART_TRUE_FORECASTS = {"truth": [f"forecasts/{block}.csv" for block in ART_BLOCKS]}
for name, function, title, truth in [
    ("figure1", "forecast_example", "A forecast of the nominal rate and its score", {}),
    ("figure2", "recession", "A recession without misspecification", {"truth": "responses/small.csv"}),
    (
        "figure3",
        "impulse_responses",
        "Impulse responses in a severe recession",
        {"truth": "responses/medium.csv"},
    ),
    ("figure4", "notional_rates", "Filtered notional rates in a 30-quarter spell", {}),
    ("main-figure1", "notional_accuracy", "Accuracy of the filtered notional rate", {}),
    ("main-figure2", "expected_spells", "Expected spells, estimated against true", ART_TRUE_FORECASTS),
    (
        "main-figure3",
        "recession",
        "A recession in the true and estimated models",
        {"truth": "responses/medium.csv"},
    ),
    ("main-figure4", "forecast_accuracy", "Accuracy of forecasts before a spell", ART_TRUE_FORECASTS),
]:
    paper.figure(
        name,
        f"figures:{function}",
        title=title,
        inputs={"batches": art_batches("assessments", name), **truth},
        arguments={"exhibit": name},
        settings=["spells"],
    )
