"""A model as an integer program that belongs to no solver."""
