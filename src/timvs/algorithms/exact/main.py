"""Former names, until their users have moved."""

from timvs.algorithms.exact import Prover as prover  # noqa: N813
from timvs.algorithms.exact import check_size, exact

__all__ = ["check_size", "exact", "prover"]
