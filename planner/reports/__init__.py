"""Figures from the published version of each day. Nothing here reads master data."""
