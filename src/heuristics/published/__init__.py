"""The kernels of the published methods, and the colouring that they share."""
