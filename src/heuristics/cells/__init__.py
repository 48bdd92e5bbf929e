"""Kernels for cells: runs of interchangeable carriers on a grid of channels."""
