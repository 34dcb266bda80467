# The schema describes each key.
laptop:
  sample: [1986Q1, 2016Q2]
  # On the paper's grid of 86,436 nodes. Nearly every draw that has an equilibrium takes under 70 sweeps.
  likelihood: {method: guided, particles: 1024, tolerance: 1.0e-5, max_sweeps: 100}
  surrogate: true
  filters: 1
  combine: mean
  sampler: smc
  smc: {effective_draws: 600, runs: 2, population: 150, max_evaluations: 40000}
  adaptive: {effective_draws: 600, runs: 2, chains: 2, max_evaluations: 30000}
  random-walk: # appendix D.1
    prior_draws: 5000
    top_share: 0.1
    preliminary_draws: 25000
    burn_in: 5000
    draws: 100000
    thin: 100
  persistence: {points: {e_i: 2, vol_g: 3, vol_s: 3}, particles: 4096, runs: 8}
  threads: 2
  ranks: 1
  minutes: 120
smoke:
  likelihood:
    particles: 64
    points: {e_i: 2, vol_g: 3, vol_s: 3, g: 4, s: 4, mp: 4}
  surrogate: false
  smc: {effective_draws: 20, population: 8, max_evaluations: 200}
  adaptive: {effective_draws: 20, runs: 1, max_evaluations: 200}
  persistence: {points: {vol_g: 2, vol_s: 2, g: 4, s: 4, mp: 4}, particles: 64, runs: 2}
  minutes: 10
paper:
  # The paper's sampler and filter, but not its solver: `algorithm: direct` on one rank is too slow to estimate with.
  likelihood: {method: adapted, particles: 40000, burn_in: 25, degree: 1, tolerance: 1.0e-6, max_sweeps: 2000}
  surrogate: false
  sampler: random-walk
  random-walk: {chains: 2} # The paper has one, which nothing independent could check.
  filters: 512
  combine: median
  ranks: 512
  minutes: 2880
