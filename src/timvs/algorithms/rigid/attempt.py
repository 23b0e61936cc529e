"""What an attempt is to do, and what came of it."""

import math
from enum import Enum
from typing import NamedTuple

from timvs.support.arrays import Mask


class Manner(Enum):
    """What holds a trip while links are negotiated."""

    EXACT = "it is drawn back to its published time"
    GENTLE = "it stays where the last step left it unless a link pays, so no step undoes the last"
    ROUGH = "nothing does, links are free, and each success asks for one vehicle less"


class Attempt(NamedTuple):
    """To serve some trips with `fewer` vehicles, from prices of about `unit` for a lacking second.

    It is given up after `patience` steps that leave no fewer seconds lacking, or once the moving
    of trips costs more than its `budget`. `breadth` scales the number of candidate links.
    """

    is_open: Mask
    manner: Manner
    unit: float
    patience: int
    fewer: int = 0
    breadth: float = 1.0
    budget: float = math.inf


class Result(NamedTuple):
    """`saved` are the vehicles that the attempt has shown to be spare, in so many `steps`.

    It `is_futile` if even short links could not do with fewer.
    """

    work: int
    steps: int
    saved: int
    has_gained: bool
    is_futile: bool
