laptop:
  points: {a: 41, b: 121} # Of the grids for technology and preferences.
  fevd: # Options of macrorisk.fevd for each method.
    total-variance: {paths: 65536}
    delta: {paths: 16384}
    lanne-nyberg: {paths: 4096, inner_paths: 128}
    lanne-nyberg-one-sd: {paths: 65536}
  girf: {paths: 65536, horizon: 20}
  simulation: {paths: 1024, quarters: 1000, spell_paths: 50000}
  sample: {start: 1957Q1, short_start: 1982Q1, end: 2017Q2}

smoke:
  points: {a: 15, b: 41}
  fevd:
    total-variance: {paths: 256}
    delta: {paths: 64}
    lanne-nyberg: {paths: 16, inner_paths: 16}
    lanne-nyberg-one-sd: {paths: 64}
  girf: {paths: 256}
  simulation: {paths: 64, quarters: 200, spell_paths: 200}

# The paper's algorithms and draw counts (section 3.5.1). It does not give its grid.
paper:
  points: {a: 81, b: 241}
  fevd:
    total-variance: {method: total-variance-nested, paths: 1999, inner_paths: 1999}
    delta: {paths: 9999}
    lanne-nyberg: {paths: 4999, inner_paths: 4999}
    lanne-nyberg-one-sd: {paths: 4999}
  girf: {paths: 4999}
