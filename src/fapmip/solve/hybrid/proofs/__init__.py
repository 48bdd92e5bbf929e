"""The bounds and the exact models, as strategies."""
