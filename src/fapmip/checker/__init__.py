"""The check of every witness: all that a doubter must read, beside the model, to trust a proof.

It shares no code with the searches that find the witnesses. Start at `certificate.py`.
"""
