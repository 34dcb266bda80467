paper = Paper(
    "rt2017",
    citation="Richter and Throckmorton (2017)",
    title="A New Way to Quantify the Effect of Uncertainty",
)

RT_SHARED = ["CNP16OV", "FEDFUNDS", "macro-uncertainty-2018", "financial-uncertainty-2018"]
RT_VAR = [*RT_SHARED, "AHETPI", "BAA10YM", "tfp", "sp500"]
RT_ACCOUNTS = ["GDPC1", "GDPDEF", "DNDGRA3M086SBEA", "DSERRA3M086SBEA", "PCND", "PCESV"]
RT_OBSERVABLES = [*RT_SHARED, "GDPC1-2016", "GDPDEF-2016"]

paper.figure(
    "figure1",
    "reduced_form:figure1",
    title="Responses to macro and financial uncertainty in a VAR",
    data=[*RT_VAR, *(f"{name}-2016" for name in RT_ACCOUNTS)],
    settings=["sample"],
)
paper.figure(
    "figure6",
    "reduced_form:figure6",
    title="Responses to macro and financial uncertainty in a VAR from 1966",
    inputs={"figure1": "figure1.csv"},
    data=[*RT_VAR, *RT_ACCOUNTS],
    settings=["sample"],
)

RT_CAPITAL = [*RT_OBSERVABLES, "A007RA3Q086SBEA-2016", "FPI-2016"]
RT_ESTIMATES = {"estimates": "table2.csv"}
RT_SOLVED = {"solution": "baseline/solution.npz"}
RT_FILTERED = {"filtered": "baseline/filtered.csv"}
RT_GRIDS = [name for name, points in paper.settings["sensitivity"]["grids"].items() if points is not None]
RT_PAPER_SCALE = config["scale"] == "paper"

for economy in ("baseline", "no-zlb", "capital"):
    capital = economy == "capital"
    options = {"arguments": {"economy": economy}, "threads": 2 if capital else 1}
    options |= {"threads": 16, "minutes": 240, "memory_mb": 8000} if RT_PAPER_SCALE else {}
    inputs = {"solution": f"{economy}/solution.npz"}
    paper.step(
        f"{economy}-solution",
        "economies:solution",
        output=inputs["solution"],
        estimates=RT_ESTIMATES,
        settings=["capital_grid"] if capital else ["grid", "algorithm"],
        **options,
    )
    if economy == "no-zlb":
        inputs = {**inputs, **RT_FILTERED, "baseline": RT_SOLVED["solution"]}
    else:
        paper.step(
            f"{economy}-filtered",
            "history:filtered",
            output=f"{economy}/filtered.csv",
            inputs=inputs,
            data=RT_CAPITAL if capital else RT_OBSERVABLES,
            settings=["sample", "filter"],
            **options,
        )
        inputs = {**inputs, "filtered": f"{economy}/filtered.csv"}
    paper.step(
        f"{economy}-decomposition",
        "history:decomposition",
        output=f"{economy}/decomposition.csv",
        inputs=inputs,
        settings=["decomposition_paths"],
        **options,
    )

for grid in RT_GRIDS:
    paper.step(
        f"grid-{grid}",
        "sensitivity:on_grid",
        output=f"grids/{grid}.csv",
        arguments={"grid": grid},
        data=RT_OBSERVABLES,
        estimates=RT_ESTIMATES,
        settings=["sample", "sensitivity"],
    )

paper.table(
    "table1",
    "calibration:table1",
    title="Calibrated parameters and measurement errors",
    data=[*RT_OBSERVABLES, "tfp"],
    settings=["sample"],
)
paper.figure(
    "figure2",
    "decomposition:figure2",
    title="Filtered decomposition of the effects on current consumption",
    inputs={economy: f"{economy}/decomposition.csv" for economy in ("baseline", "no-zlb")},
    settings=[],
)
paper.figure(
    "figure3",
    "responses:figure3",
    title="Impulse responses at and away from the ZLB",
    inputs={**RT_SOLVED, **RT_FILTERED, "decomposition": "baseline/decomposition.csv"},
    settings=["response_paths"],
)
paper.figure(
    "figure4",
    "filtered_series:figure4",
    title="Uncertainty in the data, and its sources in the model",
    inputs={**RT_SOLVED, **RT_FILTERED},
    data=RT_OBSERVABLES,
    settings=["sample"],
)
paper.figure(
    "figure5",
    "decomposition:figure5",
    title="Filtered decomposition in the model with capital",
    inputs={economy: f"{economy}/decomposition.csv" for economy in ("baseline", "capital")},
    settings=[],
)
paper.figure(
    "figure7",
    "accuracy:figure7",
    title="Errors in the Euler equation and the Phillips curve",
    inputs=RT_SOLVED,
    settings=["error_points"],
)
paper.figure(
    "figure10",
    "filtered_series:figure10",
    title="Data and filtered observables",
    inputs=RT_FILTERED,
    data=RT_OBSERVABLES,
    settings=["sample"],
)
paper.figure("figure11", "filtered_series:figure11", title="Filtered shocks", inputs=RT_FILTERED, settings=[])
paper.table(
    "table3",
    "moments:table3",
    title="Unconditional moments",
    inputs=RT_SOLVED,
    data=RT_OBSERVABLES,
    estimates={"draws": "posterior.nc"},
    settings=["sample", "grid", "simulations", "posterior_draws"],
    minutes=120 if RT_PAPER_SCALE else 10,
    memory_mb=8000 if RT_PAPER_SCALE else 2000,
)
paper.table(
    "euler-terms",
    "decomposition:euler_terms",
    title="The Euler decomposition as printed and as iterated",
    inputs={"baseline": "baseline/decomposition.csv"},
    settings=[],
)
paper.table(
    "grid-sensitivity",
    "sensitivity:grid_sensitivity",
    title="Sensitivity of the headline numbers to the grid",
    inputs={"grids": [f"grids/{grid}.csv" for grid in RT_GRIDS]},
    settings=[],
)
