# The schema describes each key.
laptop:
  observables: {start: 1984Q2, end: 2019Q4, price_index: cpi, yields: liu-wu-yields}
  horizon: 40
  cycle: {band: [6, 32], wider_band: [8, 64], quarters: 143, simulations: 1000}
  implied_mode: {iterations: 20, quarters: 500}
  band_draws: 1000
  mode: {prior_starts: 4, simulated_samples: 3, iterations: 400}
  # The runs converge after 3.0 million likelihoods.
  posterior: {effective_draws: 1000, chains: 2, population: 200, max_evaluations: 3400000}
  threads: 2
  minutes: 150
smoke:
  cycle: {simulations: 50}
  implied_mode: {iterations: 1, quarters: 40}
  band_draws: 10
  mode: {prior_starts: 1, simulated_samples: 1, iterations: 3}
  posterior: {effective_draws: 20, chains: 2, population: 8, max_evaluations: 400}
  threads: 1
  minutes: 10
paper: # The article does not state its sampler's settings.
  mode: {prior_starts: 100, iterations: 1000}
  posterior: {effective_draws: 4000, chains: 4, population: 3000, max_evaluations: 50000000}
  threads: 8
  minutes: 600
