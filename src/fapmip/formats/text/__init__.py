"""What every format builds on: encodings, numbers, faults, and files written whole."""
