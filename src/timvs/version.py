"""The version of timvs."""

__version__ = "1.0.0"
