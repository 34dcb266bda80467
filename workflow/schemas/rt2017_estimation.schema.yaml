type: object
$defs:
  count: {type: integer, minimum: 1}
  share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
properties:
  sample:
    description: First and last quarter.
    type: array
    items: {type: string, pattern: "^[0-9]{4}Q[1-4]$"}
    minItems: 2
    maxItems: 2
  likelihood:
    description: Options of the particle filter and the global solver.
    type: object
    properties:
      method: {enum: [guided, adapted, bootstrap]}
      particles: {$ref: "#/$defs/count"}
      burn_in: {type: integer, minimum: 0}
      points: {type: object, additionalProperties: {type: integer, minimum: 2}}
      degree: {enum: [1, 2, 3]}
      tolerance: {type: number, exclusiveMinimum: 0}
      max_sweeps: {$ref: "#/$defs/count"}
      algorithm: {enum: [factored, direct]}
  surrogate: {type: boolean, description: Use a coarser grid and fewer particles in the early stages.}
  filters: {$ref: "#/$defs/count", description: Independent filters for each draw; the paper has one a rank.}
  combine: {enum: [mean, median], description: "The paper takes the median of the filters, which is biased."}
  sampler: {enum: [smc, adaptive, random-walk]}
  smc:
    description: These also serve the twin without a bound, whatever the sampler.
    type: object
    properties:
      effective_draws: {$ref: "#/$defs/count"}
      max_evaluations: {$ref: "#/$defs/count"}
      runs: {type: integer, minimum: 2}
      population: {type: integer, minimum: 8}
  adaptive:
    type: object
    properties:
      effective_draws: {$ref: "#/$defs/count"}
      max_evaluations: {$ref: "#/$defs/count"}
      runs: {$ref: "#/$defs/count"}
      chains: {$ref: "#/$defs/count"}
      moves: {enum: [auto, importance, chains]}
  random-walk:
    type: object
    properties:
      prior_draws: {$ref: "#/$defs/count"}
      top_share: {$ref: "#/$defs/share"}
      preliminary_draws: {$ref: "#/$defs/count"}
      burn_in: {$ref: "#/$defs/count"}
      draws: {$ref: "#/$defs/count"}
      thin: {$ref: "#/$defs/count"}
      acceptance: {$ref: "#/$defs/share"}
      chains: {$ref: "#/$defs/count"}
  persistence:
    description: The experiment on the risk premium's persistence.
    type: object
    properties:
      points: {type: object, additionalProperties: {type: integer, minimum: 2}}
      particles: {$ref: "#/$defs/count"}
      runs: {type: integer, minimum: 2}
  threads: {$ref: "#/$defs/count", description: Processes of a run without MPI.}
  ranks: {$ref: "#/$defs/count", description: "MPI ranks; with 1, MPI is not needed."}
  minutes: {$ref: "#/$defs/count", description: The time limit asked of a cluster.}
