"""From scores and p-values to decisions."""
