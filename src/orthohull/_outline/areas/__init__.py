"""Outlines of polygons, which are filled: traced masks, blobs, and hand-drawn footprints."""
