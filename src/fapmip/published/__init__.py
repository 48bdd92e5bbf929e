"""The published methods. Each module holds a paper's outer loop; its kernels are in heuristics."""
