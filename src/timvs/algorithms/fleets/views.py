"""Former names, until their users have moved."""

from timvs.problem.multi_depot import pooled

__all__ = ["pooled"]
