"""The landscape, the incremental state on it, random numbers and weighted repair."""
