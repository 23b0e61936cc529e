"""Settings: each declared once, with its kind, default and help."""
