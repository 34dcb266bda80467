type: object
$defs:
  count: {type: integer, minimum: 1}
  sampler:
    description: A sampler, by default SMC, and the options that differ from its defaults.
    type: object
    properties:
      sampler: {enum: [smc, emulator]}
      population: {$ref: "#/$defs/count"}
      runs: {type: integer, minimum: 2}
      effective_draws: {$ref: "#/$defs/count"}
      max_evaluations: {$ref: "#/$defs/count"}
properties:
  ghls:
    description: Gust et al.'s model.
    type: object
    properties:
      particles: {$ref: "#/$defs/count", description: Of the filter in each likelihood.}
      from_prior: {$ref: "#/$defs/sampler", description: For the linear solution.}
      to_occbin: {$ref: "#/$defs/sampler", description: For OccBin starting from those draws.}
      to_cloud: {$ref: "#/$defs/sampler", description: Likewise for the global solution.}
      smoothing:
        type: object
        properties:
          posterior_draws: {$ref: "#/$defs/count"}
          draws: {$ref: "#/$defs/count", description: Smoothed histories in all.}
          particles: {$ref: "#/$defs/count"}
  rt:
    description: Richter and Throckmorton's model with capital.
    type: object
    properties:
      sample:
        description: First and last quarter.
        type: array
        items: {type: string, pattern: "^[0-9]{4}Q[1-4]$"}
        minItems: 2
        maxItems: 2
      particles: {$ref: "#/$defs/count", description: Of the filter in each likelihood.}
      sampler: {$ref: "#/$defs/sampler", description: Its surrogate is a linear guide.}
      filter:
        description: For the decomposition.
        type: object
        properties:
          method: {enum: [guided, adapted, bootstrap]}
          particles: {$ref: "#/$defs/count"}
          runs: {type: integer, minimum: 2}
      paths: {$ref: "#/$defs/count", description: From each quarter of the decomposition.}
  accp:
    description: Andreasen et al.'s model.
    type: object
    properties:
      scales:
        description: Of all shocks, rising.
        type: array
        items: {type: number, exclusiveMinimum: 0}
        minItems: 1
      degrees:
        description: Of the global solution. The first serves at every scale, and the others at the last.
        type: array
        items: {type: integer, minimum: 1, maximum: 5}
        minItems: 1
      points: {$ref: "#/$defs/count", description: In the cloud.}
      paths: {type: integer, minimum: 10, multipleOf: 2}
      quarters: {type: integer, minimum: 10, description: "Of each path, after a burn-in."}
  threads: {$ref: "#/$defs/count", description: Processes of an estimation.}
  minutes: {$ref: "#/$defs/count", description: The time limit asked of a cluster for each.}
