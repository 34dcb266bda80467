type: object
properties:
  sample: {type: array, minItems: 2, maxItems: 2, items: &quarter {type: string, pattern: '^\d{4}Q[1-4]$'}}
  grid: &grid
    type: object
    properties: &axes
      e_i: &points {type: integer, minimum: 2}
      vol_g: *points
      vol_s: *points
      g: *points
      s: *points
      mp: *points
      degree: {enum: [1, 2, 3]}
  algorithm: {enum: [factored, direct]}
  capital_grid:
    type: object
    properties: {<<: *axes, x: *points, k: *points}
  filter: &filter
    type: object
    properties:
      method: {enum: [guided, adapted, bootstrap]}
      particles: {type: integer, minimum: 100}
      runs: {type: integer, minimum: 2}
  decomposition_paths: &pairs {type: integer, minimum: 4, multipleOf: 2}
  response_paths: &count {type: integer, minimum: 10}
  simulations: *count
  posterior_draws: {type: integer, minimum: 2}
  error_points: *count
  spell_paths: *count
  since_the_paper:
    type: object
    properties:
      filter: *filter
      decomposition_paths: *pairs
      unobserved_gdp: {type: array, uniqueItems: true, items: *quarter}
  parameter_uncertainty:
    type: object
    properties: {draws: {type: integer, minimum: 2}, samples: *count, grid: *grid}
  recipe_grid: *grid
  sensitivity:
    type: object
    properties:
      grids:
        description: Named grids; null leaves one out.
        type: object
        propertyNames: {pattern: "^[a-z][a-z0-9]*$"}
        additionalProperties: {<<: *grid, type: [object, "null"]}
      filter: *filter
      decomposition_paths: *pairs
      simulations: *count
      error_points: *count
