"""Simulation studies of error rates and power."""
