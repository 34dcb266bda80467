laptop:
  sample: [1986Q1, 2016Q2]
smoke: {}
paper: {}
