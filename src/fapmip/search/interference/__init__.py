"""Searches for the objectives that are sums: interference, blocking and moves."""
