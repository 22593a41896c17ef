"""The stored formats and their versions, atomic writes and checkpoints."""
