"""Step 3: walls become one valid polygon within the tolerance."""
