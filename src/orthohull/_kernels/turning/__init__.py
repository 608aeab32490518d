"""The hull through a rotation."""
