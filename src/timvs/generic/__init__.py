"""The thesis's heuristic for any program of the form (IP1) (§3.3)."""
