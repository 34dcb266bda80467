paper = Paper("rt2017_estimation")

RT_SAMPLER = ["sampler", paper.settings["sampler"], "filters", "combine", "surrogate"]

paper.step(
    "posterior",
    "estimation:posterior",
    output="posterior.nc",
    data=RT_OBSERVABLES,
    settings=["sample", "likelihood", "ranks", *RT_SAMPLER],
    estimation=True,
    threads=paper.settings["threads"] if paper.settings["ranks"] == 1 else 1,
    ranks=paper.settings["ranks"],
    memory_mb=1500,
    minutes=paper.settings["minutes"],
)
paper.table(
    "table2",
    "estimation_exhibits:table2",
    title="Prior and posterior distributions",
    inputs={"draws": "posterior.nc"},
    data=RT_OBSERVABLES,
    settings=["sample"],
)
paper.figure(
    "figure8",
    "estimation_exhibits:figure8",
    title="Traces of the posterior draws",
    inputs={"draws": "posterior.nc"},
    settings=[],
)
paper.figure(
    "figure9",
    "estimation_exhibits:figure9",
    title="Prior and posterior densities",
    inputs={"draws": "posterior.nc"},
    settings=[],
)
