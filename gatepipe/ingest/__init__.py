"""From files and columns to grouped z-scores."""
