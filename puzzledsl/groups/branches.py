"""The tree of move sequences without redundant ones, and its top cut into independent branches."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.automaton import alphabet_automaton, derived_automaton
from puzzledsl.groups.shapes import Edges
from puzzledsl.groups.space import Space
from puzzledsl.runtime.arrays import Ints, Points


class MoveTree(NamedTuple):
    edges: Edges
    follow: Ints  # the automaton, by letter


class Wanted(NamedTuple):
    """Which solutions one round of iterative deepening looks for."""

    length: int
    slack: int  # no solution is shorter than `length` by more than this
    every: bool  # or will one do?


class Branch(NamedTuple):
    word: Word
    shape: int
    state: int  # of the automaton
    element: Points


def move_tree(space: Space, edges: Edges, every: bool) -> MoveTree:
    """With `every`, it keeps all solutions up to the order of commuting moves; else just some."""
    letters = np.unique(edges.letter).astype(np.int64)
    if every or space.conditional or not 0 < len(letters) < 400:
        return MoveTree(edges, alphabet_automaton(space.alphabet, letters))
    derived = derived_automaton(space.alphabet.perms[letters], np.ones(len(letters), np.int32))
    follow = np.full((len(derived), len(space.alphabet.perms)), -1, np.int32)
    follow[:, letters] = derived
    return MoveTree(edges, follow)


def branches(space: Space, tree: MoveTree, root: Branch, depth: int) -> Iterator[Branch]:
    if depth == 0:
        yield root
        return
    for edge in range(*tree.edges.start[root.shape : root.shape + 2]):
        letter, shape = int(tree.edges.letter[edge]), int(tree.edges.target[edge])
        if (state := int(tree.follow[root.state, letter])) >= 0:
            element = space.alphabet.perms[letter][root.element]
            yield from branches(
                space, tree, Branch([*root.word, letter], shape, state, element), depth - 1
            )
