"""What the owner of the process may ask for. It imports nothing, so that `--help` stays quick."""

# Whether no code but ours will use Numba in this process.
has_numba_to_itself = False
