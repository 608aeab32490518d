"""Plots, notebook display and the interactive page."""
