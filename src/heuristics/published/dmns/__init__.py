"""DMNS (Alrajhi, 2023): dynamic multiple neighbourhood structures."""
