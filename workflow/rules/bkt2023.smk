paper = Paper(
    "bkt2023",
    citation="Bianchi, Kung and Tirskikh (2023)",
    title="The Origins and Effects of Macroeconomic Uncertainty",
)

BKT_SOURCES = ["fred-qd-2020", "CNP16OV", paper.settings["observables"]["yields"]]
BKT_UNCERTAINTY = [
    "policy-uncertainty-three-component",
    "trade-uncertainty",
    "macro-uncertainty-2024",
    "financial-uncertainty-2024",
    "fred-md-2020",
    "spf-real-gdp",
]
BKT_OBSERVED = {"observables": "observables.csv"}
BKT_ESTIMATES = {"estimates": "estimates.csv"}
BKT_STARTS = [
    "published",
    *(f"prior{number + 1}" for number in range(paper.settings["mode"]["prior_starts"])),
]
BKT_MODES = {"modes": [f"modes/{start}.json" for start in BKT_STARTS]}

paper.step(
    "observables", "observables:build", output="observables.csv", data=BKT_SOURCES, settings=["observables"]
)
paper.step(
    "mode",
    "estimation:local_mode",
    output="modes/{start}.json",
    inputs=BKT_OBSERVED,
    settings=["mode"],
    estimation=True,
)
paper.step(
    "posterior",
    "estimation:posterior",
    output="posterior.nc",
    inputs={**BKT_OBSERVED, **BKT_MODES},
    settings=["posterior"],
    estimation=True,
    threads=paper.settings["threads"],
    minutes=paper.settings["minutes"],
)
paper.step(
    "estimates",
    "estimates:posterior_means",
    output="estimates.csv",
    inputs={"draws": "posterior.nc"},
    settings=[],
)

paper.figure(
    "figure1",
    "facts:figure1",
    title="Measures of uncertainty",
    data=BKT_UNCERTAINTY,
    settings=["observables"],
)
paper.figure(
    "figure2",
    "facts:figure2",
    title="Slope and volatility over the business cycle",
    data=BKT_SOURCES,
    settings=["observables", "cycle"],
)
paper.table(
    "table1",
    "estimates:table1",
    title="Prior and posterior distributions",
    inputs={"draws": "posterior.nc", **BKT_MODES},
    settings=[],
)

for name, title, settings in [
    ("figure3", "Probabilities of the high-uncertainty regimes", []),
    ("figure4", "Actual and fitted series", []),
    ("figure6", "Fluctuations driven by uncertainty", ["cycle"]),
]:
    paper.figure(
        name, f"history:{name}", title=title, inputs=BKT_OBSERVED, estimates=BKT_ESTIMATES, settings=settings
    )

for name, title in [
    ("figure5", "Uncertainty by regime and horizon"),
    ("figure8", "Risk wedges behind the responses to uncertainty"),
    ("figure9", "Risk wedges behind the response of investment"),
    ("figure10", "Responses to preference and TFP shocks"),
    ("figure11", "A preference shock and the term premium"),
]:
    paper.figure(name, f"responses:{name}", title=title, estimates=BKT_ESTIMATES, settings=["horizon"])

paper.figure(
    "figure7",
    "responses:figure7",
    title="Responses to uncertainty shocks",
    estimates={**BKT_ESTIMATES, "draws": "posterior.nc"},
    settings=["horizon", "band_draws"],
)

for name, title, settings in [
    ("table2", "Term premia by regime", []),
    ("table3", "Variance shares, and business cycles due to uncertainty", ["cycle"]),
    ("table4", "Business cycles due to uncertainty, by risk aversion and price rigidity", ["cycle"]),
    ("table5", "Nominal and real yield curves", []),
    ("choices", "Other readings of what the article leaves open", []),
]:
    paper.table(name, f"tables:{name}", title=title, estimates=BKT_ESTIMATES, settings=settings)

paper.table(
    "inflation",
    "history:price_index",
    title="The markup shock under three price indexes",
    data=BKT_SOURCES,
    settings=["observables"],
)
paper.table("modes", "estimates:modes", title="Local modes of the posterior", inputs=BKT_MODES, settings=[])
