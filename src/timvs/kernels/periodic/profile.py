"""What some arcs cost if the nodes at one of their ends all shift alike.

As a function of the shift, an arc's cost is a parabola that jumps where the slack wraps around or
passes the span. So all shifts are priced by one pass over the jumps, however many arcs there are.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.graph import Record, Singles, inner, wrapped
from timvs.support.arrays import Floats, Ints


class Profile(NamedTuple):
    """The cost by the shift d. From each d on, the coefficients of 1, d and d² change by
    `jumps[d]`; `marks` has a bit for each such d. The rest is working space.
    """

    jumps: Floats
    marks: NDArray[np.uint64]
    shifts: Ints
    costs: Singles


@compiled()
def new_profile(period: int) -> Profile:
    marks, size = np.zeros(period // 64 + 1, np.uint64), period + 1
    return Profile(np.zeros((size, 3)), marks, np.zeros(size, np.int64), np.zeros(size, np.float32))


@inner
def add_jumps(
    profile: Profile, arc: Record, slack: int, sign: int, factor: float, period: int
) -> None:
    """Add `factor` times the cost of an arc whose slack becomes slack + sign × d, modulo T."""
    jumps, curvature = profile.jumps, factor * arc.curvature
    slope = sign * (factor * arc.weight + curvature * (period - 2 * slack))
    jumps[0, 1] += slope
    jumps[0, 2] -= curvature
    wraps = period - slack if sign > 0 else slack + 1
    jumps[wraps, 0] -= period * (slope + curvature * period)
    jumps[wraps, 1] += 2 * curvature * period
    _mark(profile, wraps)
    if arc.span < period - 1:
        passes = wrapped(arc.span - slack if sign > 0 else slack - arc.span - 1, period) + 1
        jumps[wraps, 0] -= sign * factor * arc.penalty
        jumps[passes, 0] += sign * factor * arc.penalty
        _mark(profile, passes)


@inner
def _mark(profile: Profile, shift: int) -> None:
    profile.marks[shift >> 6] |= np.uint64(1) << np.uint64(shift & 63)


@inner
def price_shifts(profile: Profile, period: int) -> int:
    """List 0 and the shifts on both sides of each jump, with their costs. Return how many."""
    jumps, shifts, costs = profile.jumps, profile.shifts, profile.costs
    constant, linear, square = 0.0, jumps[0, 1], jumps[0, 2]
    shifts[0], costs[0], count = 0, 0.0, 1
    for word in range(len(profile.marks)):
        bits = profile.marks[word]
        while bits:
            shift = 64 * word + int(np.int64(trailing_zeros(bits)))
            bits &= bits - np.uint64(1)
            before = shift - 1
            if before > shifts[count - 1]:
                shifts[count], costs[count] = before, constant + before * (linear + before * square)
                count += 1
            if shift < period:
                constant, linear = constant + jumps[shift, 0], linear + jumps[shift, 1]
                shifts[count], costs[count] = shift, constant + shift * (linear + shift * square)
                count += 1
    return count


@inner
def tabulate(profile: Profile, period: int, ramp: Singles, table: Singles) -> None:
    """Add the cost of every shift to a table, and clear the profile. `ramp` is 0, 1, 2, ..."""
    jumps, first = profile.jumps, 0
    constant, linear, square = 0.0, jumps[0, 1], jumps[0, 2]
    _mark(profile, period)
    for word in range(len(profile.marks)):
        bits = profile.marks[word]
        while bits:
            shift = 64 * word + int(np.int64(trailing_zeros(bits)))
            bits &= bits - np.uint64(1)
            value = np.float32(constant + first * (linear + first * square))
            slope, bend = np.float32(linear + 2 * first * square), np.float32(square)
            piece = table[first:shift]
            for step in range(len(piece)):
                piece[step] += value + ramp[step] * (slope + bend * ramp[step])
            constant, linear, first = constant + jumps[shift, 0], linear + jumps[shift, 1], shift
    clear(profile)


@inner
def clear(profile: Profile) -> None:
    profile.jumps[0, 1] = profile.jumps[0, 2] = 0.0
    for word in range(len(profile.marks)):
        while profile.marks[word]:
            bits = profile.marks[word]
            shift = 64 * word + int(np.int64(trailing_zeros(bits)))
            profile.jumps[shift, 0] = profile.jumps[shift, 1] = 0.0
            profile.marks[word] = bits & (bits - np.uint64(1))
