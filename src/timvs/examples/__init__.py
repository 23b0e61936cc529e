"""Synthetic datasets that are generated from a seed."""
