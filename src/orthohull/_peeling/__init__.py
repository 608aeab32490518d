"""Layers of staircases, and leaving out the outer ones."""
