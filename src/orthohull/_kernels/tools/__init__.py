"""What any kernel may use. Nothing here knows of hulls."""
