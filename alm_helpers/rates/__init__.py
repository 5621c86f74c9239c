"""Curves, short-rate models, their estimation, and lattices."""
