# The papers' own grids, algorithms and draw counts, into results/paper and figures/paper. For a cluster.
scale: paper
