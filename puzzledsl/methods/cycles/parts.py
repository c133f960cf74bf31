"""Parts: the small turns from which patches are made, and that put parities right.

A part is a letter, or two that commute and together move fewer pieces than the first does, as a
wide turn and a narrower one make a slice.
"""

from __future__ import annotations

import numpy as np

from puzzledsl.portable.groups.cancelling import APART
from puzzledsl.runtime import arrays
from puzzledsl.spaces.groups.alphabet import Alphabet, Word

PART_COST = 2  # A letter of a part is spelled with at most so many moves.
MOST_PARTS = 400  # Only so many of the cheapest parts are used, since all pairs of them are tried.


def part_words(alphabet: Alphabet) -> list[Word]:
    still = arrays.identity(alphabet.perms.shape[1])
    sizes = (alphabet.perms != still).sum(axis=1)
    letters = np.flatnonzero(alphabet.cost <= PART_COST)
    parts = [[letter] for letter in letters.tolist()]
    for first in letters.tolist():
        others = letters[
            alphabet.commute[first, letters] & (alphabet.merge[first, letters] == APART)
        ]
        moved = (alphabet.perms[others][:, alphabet.perms[first]] != still).sum(axis=1)
        if len(others) and moved.min() < sizes[first]:
            smallest = others[(moved == moved.min()) & (sizes[others] <= sizes[first])]
            parts += [[first, other] for other in smallest.tolist()]
    return sorted(parts, key=alphabet.length)[:MOST_PARTS]


def opposite_pairs(alphabet: Alphabet) -> list[Word]:
    """Return the pairs of letters that move most points between them, and none twice.

    They turn nearly the whole puzzle, which is the only way to turn the slice that lies between.
    """
    real = slice(alphabet.real)
    moved = (alphabet.perms[real] != arrays.identity(alphabet.perms.shape[1])).astype(np.float32)
    sizes = moved.sum(axis=1)
    is_wide = 2 * np.add.outer(sizes, sizes) > moved.shape[1]
    pairs = np.argwhere(np.triu(is_wide & (moved @ moved.T == 0)))
    return [pair.tolist() for pair in pairs[:MOST_PARTS]]
