"""The algorithms. Each is a generator of ever better plans and bounds."""
