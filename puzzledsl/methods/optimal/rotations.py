"""Rotations of the whole puzzle that its own moves make, as two opposite layers of a 2x2x2 do."""

from __future__ import annotations

import numpy as np

from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Points
from puzzledsl.spaces.groups.space import GroupSpace

MOST_ROTATIONS = 60  # No solid has more.


def rotations_to_one_point(space: GroupSpace) -> tuple[int, dict[int, Points]] | None:
    """A point, and for each place that it can visit the only rotation that brings it back."""
    if space.conditional or not space.two_way or len(np.unique(space.likes)) < space.size:
        return None
    rotations = _generated(_made_by_two_moves(space), space.size)
    for orbit in space.pieces.orbits:
        back = {int(each[orbit.start]): arrays.invert(each) for each in rotations}
        if len(back) == len(rotations) == orbit.end - orbit.start:
            return orbit.start, back
    return None


def _made_by_two_moves(space: GroupSpace) -> list[Points]:
    """The products of two commuting moves that carry every move into a move."""
    perms = space.alphabet.perms
    known, found = {perm.tobytes() for perm in perms}, []
    for first, second in np.argwhere(np.triu(space.alphabet.commute, 1)):
        product = perms[second][perms[first]]
        back = arrays.invert(product)
        if all(product[perm[back]].tobytes() in known for perm in perms):
            found.append(product)
    return found


def _generated(generators: list[Points], size: int) -> list[Points]:
    """The elements of their group; none if they are too many to be rotations."""
    elements = [arrays.identity(size)]
    known = {elements[0].tobytes()}
    for element in elements:
        for product in (generator[element] for generator in generators):
            if product.tobytes() not in known:
                known.add(product.tobytes())
                elements.append(product)
        if len(elements) > MOST_ROTATIONS:
            return []
    return elements
