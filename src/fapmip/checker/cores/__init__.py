"""Proofs that some requests have no better plan, even by themselves."""
