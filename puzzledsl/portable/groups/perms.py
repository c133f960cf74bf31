"""Permutations of the points. A permutation `p` sends point x to `p[x]`."""

from __future__ import annotations

from puzzledsl.portable.host import Ints, as_ints, gathered, ints
from puzzledsl.portable.words import Letters


def unmoved(degree: int) -> Ints:
    return as_ints(list(range(degree)))


def followed_by(first: Ints, second: Ints) -> Ints:
    """The second may also be a colouring. Then each point gets the colour of its image."""
    return gathered(second, first)


def undoing(perm: Ints) -> Ints:
    inverse = ints(len(perm))
    for x in range(len(perm)):
        inverse[perm[x]] = x
    return inverse


def same_ints(one: Ints, other: Ints) -> bool:
    for x in range(len(one)):  # noqa: SIM110 (in JavaScript, `all` does not stop early)
        if one[x] != other[x]:
            return False
    return True


def effect_of(letters: Letters, word: list[int], degree: int) -> Ints:
    perm = unmoved(degree)
    for letter in word:
        perm = followed_by(perm, letters.perms[letter])
    return perm


def undoing_word(letters: Letters, word: list[int]) -> list[int]:
    return [letters.inverse[letter] for letter in reversed(word)]
