"""Shows: carriers that must keep clear of each other's intermodulation products."""
