laptop: {chains: 2}
