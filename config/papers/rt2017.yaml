laptop:
  sample: [1986Q1, 2016Q2] # May be extended, but must include 1998 to 2011.
  grid: {} # Points by axis, where they differ from the paper's 86,436 nodes.
  algorithm: factored # For the model without capital; `direct` is the paper's.
  capital_grid: {e_i: 3, vol_g: 5, vol_s: 5, g: 5, s: 7, mp: 7, x: 7, k: 7} # The paper's has 5,176,556.
  filter: {method: guided, particles: 5000, runs: 8}
  decomposition_paths: 1000 # From each quarter, in each run.
  response_paths: 32768
  simulations: 20000 # Samples behind Table 3, in all.
  posterior_draws: 100 # Solutions behind Table 3 under `parameters: estimated`.
  error_points: 4000
  spell_paths: 2048 # Of 1,000 quarters each, behind Figure 12.
  since_the_paper:
    filter: {method: guided, particles: 2500, runs: 8}
    decomposition_paths: 250
    unobserved_gdp: [2020Q2, 2020Q3] # Quarters whose GDP growth the filter does not see.
  parameter_uncertainty: {draws: 120, samples: 64, grid: {e_i: 3, vol_g: 5, vol_s: 5}}
  recipe_grid: {e_i: 3, vol_g: 5, vol_s: 5} # The paper's, but for fewer points on its Markov chains.
  sensitivity:
    grids:
      linear: {degree: 1} # Expectations interpolated linearly, not by cubics.
      coarse: {e_i: 3, vol_g: 5, vol_s: 5, g: 5, s: 5, mp: 5}
      paper: {}
      finer: {s: 17, mp: 17}
      finest: {e_i: 6, g: 13, s: 25, mp: 25}
    filter: {method: guided, particles: 4000, runs: 4}
    decomposition_paths: 500
    simulations: 4000
    error_points: 1000
smoke:
  grid: &small {e_i: 3, vol_g: 3, vol_s: 3, g: 5, s: 7, mp: 7}
  capital_grid: {e_i: 2, vol_g: 3, vol_s: 3, g: 3, s: 7, mp: 5, x: 3, k: 3}
  filter: &few {particles: 500, runs: 2}
  decomposition_paths: 20
  response_paths: 256
  simulations: 100
  posterior_draws: 2
  error_points: 100
  spell_paths: 16
  since_the_paper: {filter: *few, decomposition_paths: 20}
  parameter_uncertainty: {draws: 2, samples: 10, grid: *small}
  recipe_grid: {e_i: 2, vol_g: 2, vol_s: 2, g: 4}
  sensitivity:
    grids: {linear: null, coarse: *small, paper: null, finer: null, finest: null}
    filter: *few
    decomposition_paths: 20
    simulations: 20
    error_points: 20
paper:
  algorithm: direct
  capital_grid: {e_i: 4, vol_g: 7, vol_s: 7, g: 7, s: 7, mp: 7, x: 7, k: 11}
  filter: {method: adapted, particles: 40000, runs: 10}
  decomposition_paths: 10000
  response_paths: 262144
  simulations: 10000000
  posterior_draws: 1000
  error_points: 850500
  spell_paths: 32768
  since_the_paper: {filter: {particles: 40000, runs: 10}, decomposition_paths: 10000}
  parameter_uncertainty: {draws: 1000}
