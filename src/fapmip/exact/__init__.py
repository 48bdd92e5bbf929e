"""Exact models for CP-SAT and SCIP. Neither solver is imported until it is needed."""

from fapmip.exact.formulations.program import TooLarge
from fapmip.exact.solvers.part import solve_part

__all__ = ["TooLarge", "solve_part"]
