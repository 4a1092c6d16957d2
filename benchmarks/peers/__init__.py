"""Scripts that each run in a peer's own environment: `python SCRIPT MODEL SECONDS SEED OUTPUT`."""
