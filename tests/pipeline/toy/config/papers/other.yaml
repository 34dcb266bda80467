laptop: {solver: linear, fails: false, end: 2020Q4}
