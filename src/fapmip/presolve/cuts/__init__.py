"""The four cuts, which make a smaller model from another: split, relax, pin and level."""
