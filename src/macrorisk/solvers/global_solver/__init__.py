"""Global solution by time iteration on tabulated expectations. ``solver.py`` describes the algorithm."""
