"""What is said about a result, whatever it is shown in."""
