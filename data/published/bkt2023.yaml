question: How do uncertainty about demand and uncertainty about supply each move the US economy and its yield curve?
key_figure: figure7
verdict:
  - says: >-
      At the published posterior means both kinds of uncertainty lower real activity and raise term premia, and
      supply uncertainty causes the deeper recession, but five modelling choices that the article leaves open or
      prints otherwise were fitted to its tables.
    rests_on:
      "figure7: both demand and supply uncertainty lower consumption, investment and GDP for two years": match
      "figure7: both demand and supply uncertainty raise nominal and real term premia on impact": match
      "figure7: supply uncertainty causes a deeper recession than demand uncertainty": match
      "table3: Slope markup": fitted
  - says: >-
      Most numbers of Tables 2 to 5 differ, since the article computes them at a mode that it does not print; a
      mode inferred from some of them predicts most of the others, which suggests that the model is the authors'
      and does not prove it.
    rests_on:
      "implied-mode: most numbers are over 10% off at the means, and within 10% when left out": true
  - says: >-
      The published posterior is not recovered from our data, in which the funds rate answers inflation far less
      than the published rule implies.
    rests_on:
      "gap: the rate answers inflation less than in any simulated sample": true
      "table1: rho_pi mean": differs
