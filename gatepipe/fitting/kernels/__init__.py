"""The compiled inner loops. Components are measured from the null's mean, in its standard deviations."""
