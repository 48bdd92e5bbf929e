"""Searches for networks whose carriers have loads."""
