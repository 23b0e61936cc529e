"""The inner loops of the time-indexed relaxation."""
