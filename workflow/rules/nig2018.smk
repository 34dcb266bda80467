paper = Paper(
    "nig2018",
    citation="Ngo, Isakin and Gourio (2018)",
    title="Variance Decomposition Analysis for Nonlinear DSGE Models",
)

paper.step("solution", "experiments:solution_step", output="solution.npz", settings=["points"])
for product, setting in {"shares": "fevd", "statistics": "simulation", "responses": "girf"}.items():
    paper.step(
        product,
        f"experiments:{product}_step",
        output=f"{product}.csv",
        inputs={"solution": "solution.npz"},
        settings=[setting],
        minutes=30,
    )

shares, statistics = {"shares": "shares.csv"}, {"statistics": "statistics.csv"}

paper.table("table1", "model_exhibits:table1", title="Calibration", inputs=statistics, settings=[])
paper.table(
    "table2", "share_tables:table2", title="Variance shares at the steady state", inputs=shares, settings=[]
)
paper.table(
    "table3",
    "share_tables:table3",
    title="Variance shares in the Great Recession",
    inputs=shares | statistics,
    settings=[],
)
paper.table(
    "table4",
    "data_exhibits:table4",
    title="Standard deviations in the data and the model",
    inputs=statistics,
    data=["GDPC1", "PCECC96", "CPILFESL"],
    settings=["sample"],
)
for name, state, place in [
    ("table5", "steady-state", "at the steady state"),
    ("table6", "great-recession", "in the Great Recession"),
]:
    paper.table(
        name,
        "share_tables:shock_sizes",
        title=f"Lanne-Nyberg shares by shock size {place}",
        arguments={"state": state},
        inputs=shares,
        settings=[],
    )

paper.figure(
    "figure1",
    "model_exhibits:figure1",
    title="Responses at the steady state and in the Great Recession",
    inputs={"responses": "responses.csv"},
    settings=[],
)
paper.figure(
    "figure2",
    "data_exhibits:figure2",
    title="The real federal funds rate and its lower bound",
    data=["FEDFUNDS", "CPILFESL", "CPIAUCSL"],
    settings=["sample"],
)
paper.figure(
    "figure3",
    "data_exhibits:figure3",
    title="The output gap and inflation",
    data=["GDPC1", "GDPPOT", "CPIAUCSL", "CPILFESL"],
    settings=["sample"],
)

# The experiments behind the scorecard's notes.
paper.table(
    "sensitivity",
    "readings:sensitivity",
    title="Other readings of the calibration and of the Great Recession",
    settings=["points", "fevd", "simulation"],
    minutes=60,
)
paper.table(
    "mismatched",
    "readings:mismatched_shares",
    title="Variance shares under a mismatched shock process",
    settings=["points", "fevd"],
    minutes=60,
)
paper.table(
    "conventions",
    "data_exhibits:conventions",
    title="The data's statistics under other timing conventions",
    data=["FEDFUNDS", "CPILFESL", "CPIAUCSL", "PCEPI", "fred-md-2018"],
    settings=["sample"],
)
