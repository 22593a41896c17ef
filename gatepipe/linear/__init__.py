"""From measurements and a design to moderated t statistics and residuals."""
