"""Single linkage, and outlines. `pipeline` gives the order of an outline's steps."""
