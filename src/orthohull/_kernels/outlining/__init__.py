"""Right-angled outlines. `pipeline` gives the order of the steps."""
