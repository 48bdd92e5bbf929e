"""DACO (Alrajhi, 2023): dynamic ant colony optimisation."""
