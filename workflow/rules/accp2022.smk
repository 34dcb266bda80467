paper = Paper(
    "accp2022",
    citation="Andreasen, Caggiano, Castelnuovo and Pellegrino (2022)",
    title="Why Does Risk Matter More in Recessions than in Expansions?",
)

# The VAR
paper.step(
    "series",
    "data:baseline_series",
    output="series.csv",
    settings=["sample"],
    data="fred-md-2018 VXOCLS fred-qd-2018 CNP16OV basu-bundick FEDFUNDS shadow-rate market-return gold CPIAUCSL".split(),
)
for name, change in {"evidence": {}, "markup_evidence": {"add": ["markup"]}}.items():
    paper.step(
        name,
        "evidence:with_bands",
        output=f"{name}.npz",
        settings=["var"],
        inputs={"series": "series.csv"},
        arguments={"change": change},
        minutes=60,
    )
paper.step(
    "extra_series",
    "data:robustness_series",
    output="extra_series.csv",
    settings=["sample"],
    data=["GS10", "gsw-yields", "sp500", "pmi", "BAA", "AAA"],
)
paper.table(
    "table1",
    "var_exhibits:table1",
    title="Moments of economic activity in the data and in the VARs",
    settings=["var", "var_moments"],
    inputs={"series": "series.csv"},
)
paper.table(
    "table2",
    "var_exhibits:table2",
    title="Restrictions that identify an uncertainty shock",
    settings=["var"],
    inputs={"series": "series.csv", "evidence": "evidence.npz"},
)
paper.figure(
    "figure1",
    "var_exhibits:figure1",
    title="Spikes in financial uncertainty",
    settings=["sample", "var"],
    inputs={"series": "series.csv"},
    data=["financial-uncertainty-2018"],
)
paper.figure(
    "figure2",
    "var_exhibits:figure2",
    title="Responses to an uncertainty shock in the interacted VAR",
    settings=[],
    inputs={"evidence": "evidence.npz"},
)
paper.figure(
    "figure-robustness",
    "var_exhibits:robustness",
    title="Robustness checks of the interacted VAR",
    settings=["var", "robustness"],
    inputs={"series": "series.csv", "extra": "extra_series.csv"},
    minutes=60,
)

# The estimation
ACCP_ESTIMATES = {name: f"estimation/{name}.csv" for name in ("benchmark", "standard")}
paper.step(
    "estimate",
    "estimator:estimate",
    output={"estimates": "estimation/{specification}.csv", "search": "estimation/{specification}.json"},
    constraints={"specification": "|".join(ACCP_ESTIMATES)},
    settings=["estimation"],
    inputs={"evidence": "evidence.npz"},
    estimation=True,
    minutes=60,
)
paper.step(
    "bootstrap",
    "estimator:bootstrap",
    output="estimation/bootstrap/{draw}.json",
    constraints={"draw": r"\d+"},
    settings=["estimation"],
    inputs={"evidence": "evidence.npz", **ACCP_ESTIMATES},
    estimation=True,
    minutes=60,
)
paper.table(
    "table3",
    "estimates:table3",
    title="Estimated structural parameters",
    settings=["estimation"],
    inputs={
        **{name: f"estimation/{name}.json" for name in ACCP_ESTIMATES},
        "bootstrap": [
            f"estimation/bootstrap/{draw}.json" for draw in range(paper.settings["bootstrap_jobs"])
        ],
    },
)

# The model
ACCP_MODEL = {
    "settings": ["model"],
    "estimates": {"estimates": ACCP_ESTIMATES["benchmark"], "standard_estimates": ACCP_ESTIMATES["standard"]},
}
paper.table(
    "table4",
    "fit:table4",
    title="Unconditional moments in the data and in the model",
    inputs={"evidence": "evidence.npz"},
    **ACCP_MODEL,
)
paper.figure(
    "figure3",
    "fit:figure3",
    title="Responses in the model and in the VAR",
    inputs={"evidence": "evidence.npz"},
    **ACCP_MODEL,
)
paper.figure("figure4", "mechanisms:figure4", title="The model's responses in each state", **ACCP_MODEL)
paper.figure("figure5", "mechanisms:figure5", title="Channels of the state dependence", **ACCP_MODEL)
paper.figure("figure6", "two_period:figure6", title="Profit of a two-period firm", settings=["two_period"])
paper.figure("figure7", "mechanisms:figure7", title="Determinants of the upward pricing bias", **ACCP_MODEL)
paper.figure(
    "figure8",
    "fit:figure8",
    title="The price markup in the model and in the VAR",
    inputs={"evidence": "markup_evidence.npz"},
    **ACCP_MODEL,
)
paper.figure(
    "figure9",
    "mechanisms:figure9",
    title="Systematic monetary policy in each state",
    **{**ACCP_MODEL, "settings": ["model", "policy"]},
)
paper.table(
    "table-scaling",
    "approximations:scaling",
    title="State dependence under equivalent forms of the equations",
    **ACCP_MODEL,
)
paper.table(
    "table-accuracy",
    "approximations:accuracy",
    title="Euler-equation errors of four approximations",
    **{**ACCP_MODEL, "settings": ["accuracy"]},
)
