"""Take unlikely boxes off the cursor, and either keep them for later or note only their probability."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import OPEN, Branches, Cursor, closed, is_open, make_step, state_of
from sfncore.engine.boxes.records import Records, slot_of
from sfncore.engine.jit import Ints, inlined


class Kept(NamedTuple):
    """`Kept` collects the branches that one slice keeps for later."""

    branches: Branches  # with room for all of them
    branch_count: Ints  # one number: how many are filled in


@inlined
def has_room(kept: Kept, steps: int) -> bool:
    """Return whether one more branch of so many steps can be kept."""
    branches, count = kept.branches, kept.branch_count[0]
    return bool(count < len(branches.mass) and branches.start[count] + steps <= len(branches.steps))


@inlined
def set_aside(
    cursor: Cursor, first: int, beyond: int, threshold: float, keep: bool, kept: Kept, records: Records
) -> None:
    """Close the open steps, at the depths from `first` up to `beyond`, whose boxes are less likely than `threshold`.

    If they are to be kept, those boxes become one branch of `kept`. Otherwise `records` gets their probability.
    """
    mass = peak = 0.0
    length = 0  # of the branch that ends with the last of them
    for depth in range(first, beyond):
        if not is_open(cursor.step[depth]):
            continue
        box_mass = cursor.low_mass[depth]
        if box_mass == 0:
            cursor.step[depth] = closed(cursor.step[depth])  # an impossible box is simply dropped
        elif box_mass < threshold:
            mass += box_mass
            peak = max(peak, box_mass)
            length = depth + 1
    if length == 0:
        return

    bound = cursor.bound[length - 1]
    if keep:
        # In the kept branch, only the steps whose boxes move there stay open.
        start = kept.branches.start[kept.branch_count[0]]
        for depth in range(length):
            step = cursor.step[depth]
            is_moved = depth >= first and cursor.low_mass[depth] < threshold
            kept.branches.steps[np.uint64(start + depth)] = step if is_moved else closed(step)
        _finish_branch(kept, length, mass, peak, bound)
    else:
        records.set_aside[slot_of(records, bound)] += mass
    for depth in range(first, length):
        if cursor.low_mass[depth] < threshold:
            cursor.step[depth] = closed(cursor.step[depth])


@inlined
def keep_unopened(branches: Branches, index: int, kept: Kept) -> None:
    """Keep the stored branch of this `index` as it is."""
    old_start = branches.start[index]
    new_start = kept.branches.start[kept.branch_count[0]]
    length = branches.start[index + 1] - old_start
    for depth in range(length):
        kept.branches.steps[np.uint64(new_start + depth)] = branches.steps[np.uint64(old_start + depth)]
    _finish_branch(kept, length, branches.mass[index], branches.peak[index], branches.bound[index])


@inlined
def keep_box_in_hand(cursor: Cursor, depth: int, mass: float, value: int, kept: Kept) -> None:
    """Keep the box at the end of a cursor of this `depth`, as a branch whose last step alone is open."""
    start = kept.branches.start[kept.branch_count[0]]
    for place in range(depth):
        step = cursor.step[place]
        is_last = place == depth - 1
        kept.branches.steps[np.uint64(start + place)] = make_step(state_of(step), OPEN) if is_last else closed(step)
    _finish_branch(kept, depth, mass, mass, value)


@inlined
def _finish_branch(kept: Kept, length: int, mass: float, peak: float, bound: int) -> None:
    """Count in the next branch, whose steps have been written."""
    branches, index = kept.branches, kept.branch_count[0]
    branches.start[index + 1] = branches.start[index] + length
    branches.mass[index] = mass
    branches.peak[index] = peak
    branches.bound[index] = bound
    kept.branch_count[0] += 1
