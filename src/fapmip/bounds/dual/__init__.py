"""Bounds on a sum of costs: the dual of the pairwise LP, and clusters that add to it."""
