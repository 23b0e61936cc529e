"""Lower bounds: from a matching over the possible links, and from a time-indexed relaxation."""

from timvs.algorithms.bounds.matching import Bounds

__all__ = ["Bounds"]
