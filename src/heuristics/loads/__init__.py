"""Kernels for loads."""
