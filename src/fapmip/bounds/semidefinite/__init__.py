"""The semidefinite bound on interference, for networks too dense for the others."""
