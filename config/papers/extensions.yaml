# The schema describes each key.
laptop:
  ghls:
    particles: 256
    from_prior: {}
    to_occbin: &emulator {sampler: emulator, effective_draws: 1000}
    to_cloud: *emulator
    smoothing: {posterior_draws: 100, draws: 1000}
  rt:
    sample: [1986Q1, 2016Q2]
    particles: 512
    sampler: *emulator
    filter: {method: guided, particles: 5000, runs: 4}
    paths: 500
  accp: {scales: [0.25, 0.5, 0.75, 1.0], degrees: [3, 4], points: 4096, paths: 1024, quarters: 200}
  threads: 2
  minutes: 240
smoke:
  ghls:
    particles: 64
    from_prior: {population: 60, effective_draws: 20, max_evaluations: 3000, sampler: smc}
    to_occbin: &few {effective_draws: 10, max_evaluations: 60}
    to_cloud: *few
    smoothing: {posterior_draws: 2, draws: 8, particles: 64}
  rt:
    particles: 64
    sampler: *few
    filter: {particles: 256, runs: 2}
    paths: 20
  accp: {scales: [0.25], degrees: [2], points: 256, paths: 32, quarters: 20}
  minutes: 10
paper:
  ghls: {particles: 512}
  rt: {particles: 1024, filter: {particles: 40000, runs: 10}, paths: 10000}
  accp: {points: 16384, paths: 8192}
  threads: 16
  minutes: 1440
