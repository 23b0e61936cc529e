"""Former names, until their users have moved."""

from timvs.problem.shortage import shortfall

__all__ = ["shortfall"]
