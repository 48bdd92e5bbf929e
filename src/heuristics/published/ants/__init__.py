"""ANTS (Maniezzo and Carbonaro, 2000). Formulas are numbered as in the report."""
