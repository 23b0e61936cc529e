"""Work in progress."""

from timvs.algorithms.alternate import alternate

search = alternate
