question: Why does a rise in uncertainty depress US activity more in recessions than in expansions?
key_figure: figure2
verdict:
  - says: >-
      The VAR confirms that uncertainty lowers real activity more in recessions, though output falls further
      than published and the result does not survive starting the sample in 1987.
    rests_on:
      "figure2: in the VAR, uncertainty lowers real activity more in recessions than in expansions": match
      "figure2: trough of output in recessions": differs
      "figure-robustness: in a variant of the VAR, uncertainty lowers output, investment and hours more in recessions: From 1987": differs
  - says: >-
      The model agrees at the published estimates, and so does a standard fourth-order solution, but under the
      paper's own method the sign depends on how the equations are scaled, and our scaling was chosen to agree.
    rests_on:
      "figure4: in the model, uncertainty lowers real activity more in recessions than in expansions": fitted
      "table-scaling: at the standard fourth order, uncertainty lowers output more in recessions": match
      "table-scaling: the risky solution lowers output more in recessions however the model's equations are scaled": differs
  - says: >-
      Estimating the model keeps the finding with fitted readings of the targets and six published values held;
      with all parameters free, over half of the gap between the states goes.
    rests_on:
      "table3: when the benchmark is estimated given the held parameters, uncertainty lowers output at least 10% more in recessions": fitted
      "table3: benchmark free search halves the state dependence": true
