"""Geometry as files encode it, and its way to points."""
