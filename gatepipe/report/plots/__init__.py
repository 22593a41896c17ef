"""The plots. `gatepipe.plot` makes them public."""
