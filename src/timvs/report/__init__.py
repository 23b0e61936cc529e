"""Figures and the page. Plot functions draw on axes that the caller may pass."""
