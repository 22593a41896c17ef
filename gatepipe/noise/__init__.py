"""Noise that hypotheses share: recognising it, and allowing for it. docs/method.md explains the steps."""
