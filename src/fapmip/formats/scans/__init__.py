"""Spectrum scans: the layouts that analysers write, and the exclusions that follow from them."""
