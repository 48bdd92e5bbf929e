"""Proofs by messages, which shift costs without changing any plan's total."""
