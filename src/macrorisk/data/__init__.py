"""Getting and reading data.

``store.DataStore`` serves the sources of the catalogue from a cache, a mirror or their publishers, and
``user_files.read_observables`` reads a user's own CSV or Excel file.
"""
