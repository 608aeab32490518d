"""Maxima, and the chain of arcs."""
