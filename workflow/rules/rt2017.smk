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
