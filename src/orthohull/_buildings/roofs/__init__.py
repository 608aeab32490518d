"""Find the roofs in a tile that has no class for buildings."""
