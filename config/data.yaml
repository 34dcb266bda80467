# Where data come from; see docs/data.md. The sources are listed in data/sources/.
data:
  cache: data/raw
  mirror: null # A folder laid out like the cache. MACRORISK_MIRROR takes precedence.
  offline: false # Forbid downloads, as MACRORISK_OFFLINE=1 does.
  fred_vintage: null # "2017-04-24" takes FRED's series as they stood that day.
  latest: false # Take each source's newest edition, to extend a sample.
  replace: {} # Source: a CSV or Excel file of your own.
  urls: {} # Source: the new address of a file or zip that has moved.
