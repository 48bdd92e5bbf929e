"""Our searches: the loops around the kernels."""
