"""Weighted repair, by itself and as a part of other searches."""
