"""Files that hold a whole network with all its tables."""
