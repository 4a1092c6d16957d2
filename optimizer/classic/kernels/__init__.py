"""The compiled parts of the classic methods."""
