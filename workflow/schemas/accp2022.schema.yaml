type: object
properties:
  sample:
    description: First and last quarter of the data.
    type: array
    items: &quarter {type: string, pattern: "^[0-9]{4}Q[1-4]$"}
    minItems: 2
    maxItems: 2
  var:
    type: object
    properties:
      lags: &count {type: integer, minimum: 1}
      horizon: *count
      states:
        description: The percentiles of last quarter's output growth that bound each state.
        type: object
        properties:
          recession: &percentiles
            type: array
            items: &percentile {type: number, minimum: 0, maximum: 100}
            minItems: 2
            maxItems: 2
          expansion: *percentiles
      rotations: *count
      repeats: {type: integer, minimum: 2, description: "Independent sets of rotations, for Monte Carlo errors."}
      paths: {type: integer, minimum: 1, description: Paths of future shocks from each history.}
      draws: {type: integer, minimum: 2, description: Bootstrap data sets.}
      restrictions:
        type: object
        properties:
          shock: {type: string, description: The variable that the shock raises.}
          events:
            description: The percentile, over all rotations, that the shock reaches in each of these quarters.
            type: object
            propertyNames: *quarter
            additionalProperties: *percentile
          correlations:
            type: object
            additionalProperties:
              type: object
              properties: {side: {enum: [above, below]}, percentile: *percentile}
              required: [side]
          signs: {type: object, additionalProperties: {enum: [1, -1]}}
  var_moments:
    type: object
    properties:
      simulations: {type: integer, minimum: 2, description: Simulated data sets behind Table 1.}
      test_draws: {type: integer, minimum: 1, description: Bootstrap draws of the likelihood-ratio test.}
  data_moments:
    description: How the data's moments are measured, for Table 4 and the estimator.
    type: object
    properties:
      filter_horizon: {type: integer, minimum: 1, description: Quarters ahead in Hamilton's filter.}
      inflation_quarters: {type: integer, minimum: 1, maximum: 4, description: The span of a rate of inflation.}
  robustness:
    description: Changes to the baseline VAR, by title.
    type: object
    additionalProperties:
      type: object
      properties:
        start: *quarter
        add: &series
          type: array
          items:
            enum: [policy_rate, funds_rate, ten_year_yield, one_year_yield, skewness, pmi, credit_spread, markup]
        drop: *series
        indicator: {type: string, description: A variable whose level replaces output growth in the interaction.}
        recession: *percentiles
        expansion: *percentiles
        proxy: {type: boolean, description: Identify with a dummy for the events as the instrument.}
  model:
    type: object
    properties:
      quarters: &quarters {type: integer, minimum: 200}
      replications: {type: integer, minimum: 2, description: "Independent simulations, which are averaged."}
      states: {type: [integer, "null"], minimum: 1, description: Starting states of each kind; null for all.}
      horizon: *count
  policy:
    description: The shock, the other response to output growth, and the deep recession of Figure 9.
    type: object
    properties: {size: {type: number}, zeta_dY: {type: number}, recession: *percentiles}
  two_period:
    description: The firm of Figure 6, and the moves of next period's price level to draw.
    type: object
    properties:
      theta: {type: number, exclusiveMinimum: 1}
      phi_P: {type: number, minimum: 0}
      beta: {type: number, exclusiveMinimum: 0}
      spreads: {type: array, items: {type: number, minimum: 0, exclusiveMaximum: 1}, minItems: 2}
  accuracy:
    type: object
    properties: {quarters: *quarters}
  bootstrap_jobs: {type: integer, minimum: 2, description: Resampled data sets on which the model is estimated.}
  held_factors:
    description: Multiples of each held parameter at which table-sensitivity repeats the search.
    type: array
    items: {type: number, exclusiveMinimum: 0}
  estimation:
    type: object
    properties:
      quarters: *quarters
      blur:
        description: Half the width of the smooth edge of each state, in standard deviations of output.
        type: number
        minimum: 0
      weights: {enum: [standard-errors, variances], description: What divides each squared gap.}
      rates: {enum: [quarterly, annual], description: The unit of inflation and the policy rate in the moments.}
      moment_weight: {type: number, minimum: 0, description: The Lambda of equation (16).}
      max_iterations: *count
      tolerance:
        description: A search stops when three iterations lower the objective by less than this share.
        type: number
        exclusiveMinimum: 0
      fixed:
        description: Changes to parameters that are not estimated.
        type: object
        additionalProperties: {type: number}
      held:
        description: Parameters that the conditional search keeps at their published values.
        type: array
        items: {type: string}
        uniqueItems: true
      starts:
        description: Starting points by name, as changes to the published estimates.
        type: object
        minProperties: 1
        additionalProperties: {type: object, additionalProperties: {type: number}}
      bounds:
        description: The parameters to estimate, with their bounds.
        type: object
        additionalProperties: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
