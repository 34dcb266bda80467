question: >-
  How much does uncertainty lower consumption, measured term by term in the Euler equation of a model with volatility
  shocks and a zero lower bound?
key_figure: figure2
verdict:
  - says: >-
      By the paper's formula we get its headline, that consumption uncertainty lowers consumption by about 0.06% on
      average, but that formula is not the Euler equation solved forward: iterated exactly, the effect is under half as large.
    rests_on:
      "figure2: mean consumption uncertainty": match
      "euler-terms: iterated exactly, the headline is under half as large": true
      "grid-sensitivity: on the finest grid only the iterated form adds up, within three standard errors": true
  - says: >-
      We do not get its peak in the Great Recession or the bound's part in it; our peak holds on a far finer grid, while
      linear interpolation on the paper's grid raises it by over a fifth.
    rests_on:
      "figure2: peak consumption uncertainty": differs
      "figure2: peak total uncertainty due to the ZLB": differs
      "grid-sensitivity: the finest grid moves the mean and the peak by under 5%": true
      "grid-sensitivity: linear interpolation raises the peak by over a fifth": true
  - says: The model also finds the sample's own spell at the bound most unlikely, since under 1% of its spells last as long.
    rests_on:
      "figure12: under 1% of spells last as long as that of 2009 to 2015": true
