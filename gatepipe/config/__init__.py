"""The settings, their checks, and each rule's share of them."""
