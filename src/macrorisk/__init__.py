"""Uncertainty and the zero lower bound: models, solvers, filters and estimation."""
