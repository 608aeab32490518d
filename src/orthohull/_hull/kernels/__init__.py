"""Staircases → sides → pieces → parts."""
