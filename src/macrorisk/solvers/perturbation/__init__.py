"""Perturbation to fourth order around the deterministic steady state, and to third around the risky one."""

from macrorisk.solvers.perturbation.solution import PerturbationSolution
from macrorisk.solvers.perturbation.solver import solve

__all__ = ["PerturbationSolution", "solve"]
