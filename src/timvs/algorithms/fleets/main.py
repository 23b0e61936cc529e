"""Former names, until their users have moved."""

from timvs.algorithms.exact import exact
from timvs.algorithms.multi_depot import search_several_fleets as search

__all__ = ["exact", "search"]
