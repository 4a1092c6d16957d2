"""The hybrid genetic algorithm. docs/search.md explains the method."""

from optimizer.hga.search import search

__all__ = ["search"]
