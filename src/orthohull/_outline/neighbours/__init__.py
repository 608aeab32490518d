"""Step 4: outlines that touch become one block."""
