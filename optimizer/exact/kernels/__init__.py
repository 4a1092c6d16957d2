"""The compiled parts of the route model."""
