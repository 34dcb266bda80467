question: >-
  When the data hold a spell at the zero lower bound, how much more accurately is a model estimated with a global
  solution than with OccBin or a linear solution?
key_figure: figure5
verdict:
  - says: >-
      On data with 30 quarters at the bound the linear solution gives the least accurate parameters, and every method
      is biased by the same misspecification.
    rests_on:
      ? "main-table4: On data with 30 quarters at the lower bound, the global solution with a particle filter estimates a misspecified model more accurately than the linear solution with a Kalman filter"
      : match
      ? "main-table4: On data with 30 quarters at the lower bound, OccBin with an inversion filter estimates a misspecified model more accurately than the linear solution with a Kalman filter"
      : match
      ? "main-table4: Without sticky wages and capital in the estimated model, global, OccBin and linear estimates all overstate price adjustment costs and understate habit on average"
      : match
  - says: >-
      OccBin, which needs no measurement error, estimates them more accurately than the global solution, whose
      posteriors here come from a thinner grid, fewer particles and shorter samplers than the paper's.
    rests_on:
      ? "main-table4: On data that never reach the lower bound, OccBin with an inversion filter estimates a misspecified model more accurately than the global solution with a particle filter"
      : match
      ? "main-table4: On data with 30 quarters at the lower bound, OccBin with an inversion filter estimates a misspecified model more accurately than the global solution with a particle filter"
      : match
      "sampler-check: the sampler in use agrees with SMC": true
  - says: >-
      The model that makes the data is at the bound as often as the paper's only under the paper's linear
      interpolation: over a third of that time is interpolation error.
    rests_on:
      "table5: percent of quarters at the bound": match
      "table5: quadratic interpolation removes over a third of the time at the bound": true
