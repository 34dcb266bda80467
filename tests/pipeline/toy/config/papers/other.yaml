laptop: {}
