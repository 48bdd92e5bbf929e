"""Searches for the fewest frequencies."""
