question: >-
  How should forecast error variance be split among shocks in a nonlinear model, and do supply shocks matter less at the
  zero lower bound?
key_figure: figure1
verdict:
  - says: >-
      The main findings hold: technology's share of next quarter's GDP variance more than halves at the bound, under
      every reading of the calibration that we can solve, and the Delta method is nearer the truth than Lanne and Nyberg's.
    rests_on:
      "table3: Technology's share of next quarter's GDP variance is under half as large at the ZLB": match
      "sensitivity: the share halves at the ZLB under every reading": true
      "table2: At the steady state, the Delta method is nearer to the true variance shares than Lanne and Nyberg's": match
      "table3: In the Great Recession, the Delta method is nearer to the true variance shares than Lanne and Nyberg's": match
  - says: >-
      But the printed calibration does not give the printed numbers: technology's share of next quarter's GDP differs by
      all three methods, as does the time at the bound, and we find no equilibrium at the shock sizes that the text quotes.
    rests_on:
      "table2: gdp total-variance technology h=1": differs
      "table2: gdp delta technology h=1": differs
      "table2: gdp lanne-nyberg technology h=1": differs
      "table1: time at the bound": differs
      "sensitivity: no equilibrium at the quoted sizes": true
  - says: The true shares of inflation agree at the steady state only by our choice between two printed policy rules.
    rests_on:
      "table2: inflation total-variance technology h=1": fitted
      "table2: inflation total-variance technology h=20": fitted
