# Every rule in minutes, into results/smoke and figures/smoke. The numbers mean nothing.
scale: smoke
