# The papers' own grids, algorithms and draw counts, into results/paper and figures/paper. For a cluster.
# The files in config/papers say where one departs from its paper.
scale: paper
