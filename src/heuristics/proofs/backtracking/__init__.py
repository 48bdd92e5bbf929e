"""A complete search over sets of values held as bits: it finds a plan or proves there is none."""
