# Grids are changes to appendix B's: c 7, i_n 7, k 11, x 7, w 7, s 13, z 7, e_i 7 (and g 7, private 3).
laptop:
  generators:
    medium: {points: {z: 2, e_i: 2}}
    refined: {points: {z: 2, e_i: 2, c: 5, i_n: 13, k: 5, x: 5, w: 3}, degree: 2}
    small: {points: {}}
    calm: {points: {z: 2, e_i: 2, c: 5, x: 5, w: 3}}
    spending: {points: {z: 2, e_i: 2, c: 5, x: 5, w: 3, g: 3, private: 2}}
  simulated_quarters: 10240000
  spells: [0, 6, 12, 18, 24, 30]
  data_sets: {linear: 50, particle: 50, ranking: 20}
  batches:
    linear: {data_sets: 10, all_spells: true}
    particle: {data_sets: 10, all_spells: true}
  linear_sampler:
    use: adaptive
    fall_back: true
    adaptive: {effective_draws: 1000, runs: 2, max_evaluations: 30000}
    smc: {costly: true, effective_draws: 1000, max_evaluations: 300000}
    random-walk: {draws: 50000, thin: 10}
  particle_sampler:
    use: adaptive
    fall_back: true
    adaptive: {effective_draws: 35, max_evaluations: 4000, moves: importance, fitting_rounds: 0}
    smc: {effective_draws: 500, population: 100, max_evaluations: 60000}
    random-walk: {draws: 50000, thin: 10, filters: 16, combine: median}
  sampler_check:
    designs: [baseline, fixed, wages, medium, correct, no-g, g-4obs, g-3obs]
    linear: 2
    particle: 1
  particle_filter: {method: guided, particles: 128, burn_in: 25}
  estimation_solver: {points: {z: 2, e_i: 2, g: 3}, tolerance: 1.0e-5, max_sweeps: 40}
  draws: {spells: 500, forecasts: 10000, responses: 1024, particles: 2048}
  cluster: {threads: 2, solver_memory_mb: 2000, minutes: 10, estimation_threads: 1, estimation_minutes: 60}

smoke:
  generators:
    medium: {points: {c: 3, k: 3, x: 3, w: 3, s: 5}, degree: 2, tolerance: 1.0e-4}
    refined: {points: {c: 3, k: 3, x: 3, s: 5}, tolerance: 1.0e-4}
    small: {points: {z: 2, e_i: 2}}
    calm: {points: {c: 3, x: 3, w: 2, s: 5}, tolerance: 1.0e-4}
    spending: {points: {c: 3, x: 3, w: 2, s: 5, g: 2}, tolerance: 1.0e-4}
  simulated_quarters: 204800
  spells: [0, 6]
  data_sets: {linear: 2, particle: 1, ranking: 1}
  batches:
    linear: {data_sets: 2}
    particle: {data_sets: 1, all_spells: true}
  linear_sampler:
    fall_back: false
    adaptive: {effective_draws: 20, runs: 1}
    smc: {effective_draws: 20, max_evaluations: 2000}
  particle_sampler:
    fall_back: false
    adaptive: {effective_draws: 2, max_evaluations: 100}
    smc: {effective_draws: 2, population: 16, max_evaluations: 200}
  sampler_check: {designs: [no-g], linear: 1}
  particle_filter: {particles: 64}
  estimation_solver: {points: {c: 3, s: 5, g: 2}}
  draws: {spells: 20, forecasts: 200, responses: 32, particles: 128}

# The generators keep the factored algorithm, and the one with government spending has a thinner grid.
paper:
  generators:
    medium: {points: {z: 7, e_i: 7}}
    refined: {points: {z: 3, e_i: 3, c: 7, i_n: 19, k: 7, x: 7, w: 5}}
    calm: {points: {z: 7, e_i: 7, c: 7, x: 7, w: 7}}
    spending: {points: {z: 3, e_i: 3, c: 7, x: 7, w: 7, g: 5}}
  simulated_quarters: 51200000
  batches:
    linear: {all_spells: false}
    particle: {data_sets: 1, all_spells: false}
  linear_sampler: {use: random-walk}
  particle_sampler: {use: random-walk}
  particle_filter: {method: adapted, particles: 40000, burn_in: 25}
  estimation_solver:
    points: {z: 7, e_i: 7, g: 7}
    tolerance: 1.0e-6
    max_sweeps: 2000
    algorithm: direct
  draws: {spells: 10000, responses: 10000, particles: 40000}
  cluster: {threads: 16, solver_memory_mb: 16000, minutes: 240, estimation_threads: 16, estimation_minutes: 2880}
