laptop: {draws: 100}
smoke: {draws: 5}
