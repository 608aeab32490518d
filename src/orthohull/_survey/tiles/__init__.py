"""What several tiles add to one: where they lie, and the sets that cross their borders."""
