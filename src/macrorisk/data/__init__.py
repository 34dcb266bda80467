"""Getting and reading data.

``store.DataStore`` serves the sources of the ``catalogue``. Under it, ``copies`` lists the files at hand,
``choice`` picks among them by what the ``index`` remembers of each, and ``supply`` downloads better ones.
``snapshot.us_data`` returns the bundled series. ``user_files.read_observables`` reads a user's own CSV or
Excel file, and ``user_tables.checked_observables`` gives a DataFrame the same checks.
"""
