"""From files to point sets and their outlines: all at once, or tile by tile."""
