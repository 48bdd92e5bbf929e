"""Searches for span and for networks of cells: sweeps, shrinking windows and annealing."""
