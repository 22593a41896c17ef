"""Signs that the model does not suit the data, each with its remedy. docs/method.md gives the thresholds."""
