"""Dual ascent, branch and bound, and backtracking."""
