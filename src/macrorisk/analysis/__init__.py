"""Simulation, moments, responses and decompositions, written once against a solution's step."""
