"""Finds lower bounds and their witnesses. Only `fapmip.checker` checks them."""
