"""The formats of the public networks."""
