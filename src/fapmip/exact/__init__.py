"""Exact models for CP-SAT and SCIP. Neither solver is imported until it is needed."""

from fapmip.exact.formulations.program import TooLarge
from fapmip.exact.solvers.subtask import Verdict, solve_subtask

__all__ = ["TooLarge", "Verdict", "solve_subtask"]
