"""Which facelets belong to one piece, and all the places to which the moves can take it."""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate, pairwise

from puzzledsl.model import turns
from puzzledsl.model.definition import Definition, FaceletOrder


def piece_orbits(definition: Definition, order: FaceletOrder) -> list[list[list[int]]]:
    """Each orbit that says something of the scheme, as every way in which a piece lies in it.

    A way lists the positions of the piece's stickers in a facelet string.
    Those of one way come first, since they leave no choice. A lone sticker that moves says nothing.
    """
    if any(move.turn is None for move in definition.declared):
        return []
    first = list(accumulate(definition.orientations, initial=0))
    position = {first[f[0]] + f[1]: at for at, f in enumerate(order) if not isinstance(f, str)}
    moved = [move.turn for move in definition.declared if move.turn]
    images = [turns.on_points(turn, definition.orientations) for turn in moved]
    orbits: list[list[list[int]]] = []
    seen: set[frozenset[int]] = set()
    for piece in _pieces(images, first):
        is_fixed = all(image[piece[0]] == piece[0] for image in images)
        if frozenset(piece) in seen or (len(piece) == 1 and not is_fixed):
            continue
        ways, known = [piece], {piece}
        for way in ways:
            new = {tuple(image[x] for x in way) for image in images} - known
            ways += sorted(new)
            known |= new
        seen.update(map(frozenset, ways))
        if all(x in position for way in ways for x in way):
            orbits.append([[position[x] for x in way] for way in ways])
    return sorted(orbits, key=lambda orbit: (len(orbit) > 1, -len(orbit[0])))


def _pieces(images: list[list[int]], first: list[int]) -> list[tuple[int, ...]]:
    """The points that the same moves carry, if these always stay together; else the slots."""
    slots = [tuple(range(start, end)) for start, end in pairwise(first)]
    alike: dict[object, list[int]] = defaultdict(list)
    for slot in slots:
        carriers = tuple(n for n, image in enumerate(images) if image[slot[0]] != slot[0])
        alike[carriers or slot[0]] += slot
    blocks = {frozenset(points) for points in alike.values() if len(points) > 1}
    kept = (frozenset(image[x] for x in block) in blocks for block in blocks for image in images)
    return [tuple(points) for points in alike.values()] if all(kept) else slots
