"""Tangents → a frame's events → its area → the profile; escapes → counts."""
