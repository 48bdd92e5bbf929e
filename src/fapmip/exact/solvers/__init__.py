"""CP-SAT and SCIP at work on the formulations."""
