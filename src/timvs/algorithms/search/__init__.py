"""`search`: alternation with the links relaxed, restarted from the best plans so far."""
