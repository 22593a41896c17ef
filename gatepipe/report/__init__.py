"""Figures, workbooks and pages."""
