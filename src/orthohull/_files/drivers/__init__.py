"""A module for each format. `formats.py` lists them, and says what each must have."""
