"""The cuts, which make a smaller model from another: split, relax, pin, level and keep."""
