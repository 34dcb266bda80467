type: object
$defs:
  count: {type: integer, minimum: 1}
  quarter: {type: string, pattern: "^[0-9]{4}Q[1-4]$"}
  band:
    description: Shortest and longest cycle that the band-pass filter keeps, in quarters.
    type: array
    items: {type: integer, minimum: 2}
    minItems: 2
    maxItems: 2
properties:
  observables:
    type: object
    properties:
      start: {$ref: "#/$defs/quarter"}
      end: {$ref: "#/$defs/quarter"}
      price_index: {enum: [cpi, pce, gdp]}
      yields: {enum: [liu-wu-yields, gsw-yields]}
  horizon: {type: integer, minimum: 20, maximum: 1000, description: Quarters of each response.}
  cycle:
    type: object
    properties:
      band: {$ref: "#/$defs/band"}
      wider_band: {$ref: "#/$defs/band", description: Shown beside the first in Tables 3 and 4; not scored.}
      quarters: {type: integer, minimum: 40, maximum: 2000, description: Length of a simulation.}
      simulations: {type: integer, minimum: 10, maximum: 10000}
  implied_mode:
    type: object
    properties:
      iterations: {$ref: "#/$defs/count", description: Most steps of each fit.}
      quarters: {type: integer, minimum: 40, maximum: 2000, description: "Length of a simulation, filtered by the wider band."}
  band_draws: {$ref: "#/$defs/count", description: Posterior draws behind Figure 7's bands.}
  mode:
    type: object
    properties:
      prior_starts: {type: integer, minimum: 0, description: Searches from prior draws.}
      simulated_samples: {$ref: "#/$defs/count", description: Searches on samples simulated from the published means.}
      iterations: {$ref: "#/$defs/count", description: Most BFGS steps of a search.}
  posterior:
    description: SMC stops when its runs agree and have the effective draws, or at the most evaluations.
    type: object
    properties:
      effective_draws: {$ref: "#/$defs/count"}
      chains: {$ref: "#/$defs/count", description: "Independent runs, of which there are at least two."}
      population: {type: integer, minimum: 8, description: Particles in each run.}
      max_evaluations: {$ref: "#/$defs/count"}
  threads: {$ref: "#/$defs/count", description: Processes of the sampler.}
  minutes: {$ref: "#/$defs/count", description: The sampler's time limit on a cluster.}
