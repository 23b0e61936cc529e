"""The version of timvs."""

__version__ = "1.2.0"
