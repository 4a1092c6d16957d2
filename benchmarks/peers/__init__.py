"""Modules that each run in a peer's own environment, where only NumPy and the peer exist."""
