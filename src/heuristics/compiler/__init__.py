"""The decorators that compile kernels, their cache, and vector instructions."""
