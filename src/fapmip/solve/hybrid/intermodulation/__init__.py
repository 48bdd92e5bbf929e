"""Searches for shows."""
