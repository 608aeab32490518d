"""From raw points to those that an algorithm starts from."""
