"""Compiled geometry: plain arrays in and out, radians, and no Shapely."""
