"""IPSO (Osman, El Sherbieny, Abd Al Hamed and Emam): intensified particle swarms."""
