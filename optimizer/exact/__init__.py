"""The exact method, `mip`. docs/exact.md explains it."""

from optimizer.exact.search import search

__all__ = ["search"]
