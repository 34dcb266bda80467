type: object
$defs:
  count: {type: integer, minimum: 1}
  solver:
    description: Options of the global solver; `points` changes the number of points on some axes.
    type: object
    properties:
      points: {type: object, additionalProperties: {type: integer, minimum: 2}}
      degree: {enum: [1, 2, 3]}
      tolerance: {type: number, exclusiveMinimum: 0}
      max_sweeps: {$ref: "#/$defs/count"}
      algorithm: {enum: [factored, direct]}
  sampler:
    description: The sampler to `use`, and each one's options for `sample_posterior`.
    type: object
    properties:
      use: {enum: [adaptive, smc, random-walk]}
      fall_back: {type: boolean, description: Whether smc takes over a posterior on which adaptive falls short.}
      smc: {type: object}
      adaptive: {type: object}
      random-walk: {type: object}
  batch:
    description: What one job estimates. Changing it renames the jobs, which then run again.
    type: object
    properties:
      data_sets: {enum: [1, 2, 5, 10]}
      all_spells: {type: boolean}
properties:
  generators:
    description: How each model that makes data is solved. `refined` measures the interpolation error of `medium`.
    type: object
    properties:
      medium: {$ref: "#/$defs/solver"}
      refined: {$ref: "#/$defs/solver"}
      small: {$ref: "#/$defs/solver"}
      calm: {$ref: "#/$defs/solver"}
      spending: {$ref: "#/$defs/solver"}
  simulated_quarters: {type: integer, minimum: 204800, description: The long simulation behind Table 5.}
  spells:
    description: The spell lengths of the groups of data sets. Tables of two groups take 0 and the longest.
    type: array
    items: {type: integer, minimum: 0, maximum: 40}
    contains: {const: 0}
    minItems: 2
    uniqueItems: true
  data_sets:
    description: For each cell, by kind of estimator; rounded up to whole batches.
    type: object
    properties:
      linear: {$ref: "#/$defs/count"}
      particle: {$ref: "#/$defs/count"}
      ranking: {$ref: "#/$defs/count", description: The least for the cells of main Table 4.}
  batches:
    type: object
    properties:
      linear: {$ref: "#/$defs/batch"}
      particle: {$ref: "#/$defs/batch"}
  linear_sampler: {$ref: "#/$defs/sampler"}
  particle_sampler: {$ref: "#/$defs/sampler"}
  sampler_check:
    description: Where SMC samples again, and how many data sets with no spell and with the longest.
    type: object
    properties:
      designs:
        description: The others are scored only if SMC is the sampler in use.
        type: array
        items: {enum: [baseline, fixed, wages, medium, correct, no-g, g-4obs, g-3obs]}
      linear: {type: integer, minimum: 1, maximum: 10}
      particle: {type: integer, minimum: 1, maximum: 10}
  particle_filter:
    type: object
    properties:
      method: {enum: [guided, adapted, bootstrap]}
      burn_in: {type: integer, minimum: 0}
      particles: {$ref: "#/$defs/count"}
  estimation_solver: {$ref: "#/$defs/solver"}
  draws:
    description: Simulations from each state, and the particles that filter the states.
    type: object
    properties:
      spells: {$ref: "#/$defs/count"}
      forecasts: {$ref: "#/$defs/count"}
      responses: {$ref: "#/$defs/count"}
      particles: {$ref: "#/$defs/count"}
  cluster:
    description: What the generators' jobs and the particle-filter estimations ask for.
    type: object
    properties:
      threads: {$ref: "#/$defs/count"}
      solver_memory_mb: {$ref: "#/$defs/count"}
      minutes: {$ref: "#/$defs/count"}
      estimation_threads: {$ref: "#/$defs/count"}
      estimation_minutes: {$ref: "#/$defs/count"}
