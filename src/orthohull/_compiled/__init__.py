"""Running kernels, plain or compiled, and what any of them may use. Nothing here knows of hulls."""
