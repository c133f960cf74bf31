"""Which generator may follow which: an automaton that prunes redundant sequences.

A sequence is redundant if a cheaper one, or an equally cheap one that sorts earlier, does the
same. The least word for an element has no redundant part, so some shortest solution survives.
State 0 is the start, and -1 in the table forbids the step.
"""

from __future__ import annotations

import numpy as np

from puzzledsl.portable.groups.cancelling import APART, VANISH
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Longs, Points
from puzzledsl.spaces.groups.alphabet import Alphabet

TRIPLE_WORK = 20_000_000  # If words of three would take more steps, only pairs are compared.


def derived_automaton(perms: Points, costs: Ints) -> Ints:
    """Compare all words of up to three generators, which have to be legal everywhere."""
    count, size = perms.shape
    place, colour = arrays.place_keys(size), arrays.colour_keys(np.arange(size))
    last = place[perms].T  # A word's key is its colours by position, times a column of this.
    layers = [colour[None], colour[arrays.invert(perms)]]
    if count**3 * size <= TRIPLE_WORK:
        layers.append(layers[1][:, arrays.invert(perms)].reshape(-1, size))
    keys = [np.atleast_1d(colour @ place), *((layer @ last).ravel() for layer in layers)]
    totals = [np.zeros(1, np.int64)]
    for _ in layers:
        totals.append(np.add.outer(totals[-1], costs).ravel())
    ranking = np.argsort(np.concatenate(totals), kind="stable")
    least = np.zeros(len(ranking), np.bool_)
    least[ranking[np.unique(np.concatenate(keys)[ranking], return_index=True)[1]]] = True
    numbers = np.where(least, np.arange(len(least)), -1)
    singles, pairs, *triples = np.split(numbers[1:], np.cumsum([len(k) for k in keys[1:-1]]))
    pairs = pairs.reshape(count, count)
    if not triples:
        return _by_last(singles >= 0, pairs >= 0)
    after_pair = np.where(triples[0].reshape(count, count, count) >= 0, pairs, -1)
    return _minimised(np.vstack([singles, pairs, after_pair.reshape(-1, count)]))


def alphabet_automaton(alphabet: Alphabet, usable: Longs) -> Ints:
    """Use the merge and commute tables alone, so that the automaton holds under conditions too.

    It keeps every solution, up to the order of moves that commute.
    """
    count = len(alphabet.perms)
    allowed = np.zeros(count, np.bool_)
    allowed[usable] = True
    merged = alphabet.merge
    shorter = (merged == VANISH) | ((merged != APART) & allowed[np.maximum(merged, 0)])
    rank = np.argsort(np.lexsort((np.arange(count), alphabet.family)))
    swapped = alphabet.commute & (rank[:, None] > rank[None, :])
    return _by_last(allowed, allowed & ~shorter & ~swapped)


def _by_last(singles: arrays.Flags, pairs: arrays.Flags) -> Ints:
    """Build an automaton that remembers only the last generator."""
    rows = np.vstack([singles, pairs & singles])
    return np.where(rows, np.arange(1, len(singles) + 1), -1).astype(np.int32)


def _minimised(table: Longs) -> Ints:
    """Merge the states that have equal rows. Twice is enough, since a state recalls two steps."""
    for _ in range(2):
        keys = (table + 1).astype(np.uint64) @ arrays.place_keys(table.shape[1])
        _, first, number = np.unique(keys, return_index=True, return_inverse=True)
        rank = np.argsort(np.argsort(first))
        table = np.append(rank[number], -1)[table[np.sort(first)]]
    return table.astype(np.int32)
