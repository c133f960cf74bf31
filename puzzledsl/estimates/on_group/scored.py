"""A sum of terms as the problem of the beam, where a network may be added to it, and of IDA*.

Both keep each state's sum beside its colours, and get a child's from the terms that its move
changes. Only a child that is kept has its colours written out.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.estimates.on_group.database import Database
from puzzledsl.estimates.on_group.network import (
    WIDE,
    Network,
    check_network,
    sums_of,
    value,
    values_of,
)
from puzzledsl.estimates.on_group.terms import Changes, TermBound, Terms, change, colour_count
from puzzledsl.portable.groups.cancelling import VANISH
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys, Letters, Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine, wide
from puzzledsl.search.beam import UNFINISHED, Children
from puzzledsl.search.lookup import Index, bucket_of
from puzzledsl.search.widening import Leg
from puzzledsl.spaces.groups.branches import Branch, MoveTree, Sought
from puzzledsl.spaces.groups.shapes import Edges
from puzzledsl.spaces.groups.space import SHAPE_KEY, GroupSpace, Position

# A round of IDA* beyond this length is taken to be long enough to share among the cores.
_SHARED_LENGTH = 12
_SHAPE, _TOTAL, _HISTORY = range(3)  # These are the items of a row of `states`.


@dataclass(frozen=True)
class Score:
    """What a beam sorts its states by: the terms plus the network's value."""

    name: str
    terms: Terms
    network: Network
    near: int = UNFINISHED  # Hardly any state in the table round the goal scores more.

    def values(self, colours: Ints) -> Longs:
        return self.terms.values(colours) + values_of(self.network, colours)

    def check(self, space: GroupSpace) -> None:
        self.terms.check(space)
        check_network(self.network, space.size, colour_count(space))
        arrays.require(abs(self.near) <= UNFINISHED, "a score is out of range")


class Shifts(NamedTuple):
    """The points that each letter moves."""

    start: Longs  # [letter]: its first shift
    origin: Points
    to: Points
    key: Keys  # The shift adds this, times the key of its colour, to the state's key.
    colour_keys: Keys


def shifts_of(space: GroupSpace) -> Shifts:
    perms = space.alphabet.perms[: space.alphabet.real]
    letter, origin = np.nonzero(perms != np.arange(space.size))
    to, place = perms[letter, origin], space.place_keys
    start = letter.searchsorted(np.arange(len(perms) + 1))
    colours = arrays.colour_keys(np.arange(colour_count(space)))
    return Shifts(start, origin.astype(np.uint16), to, place[to] - place[origin], colours)


@subroutine
def _play(shifts: Shifts, letter: int, old: Points, new: Points) -> None:
    for x in range(len(old)):
        new[x] = old[x]
    for i in range(shifts.start[np.uint32(letter)], shifts.start[np.uint32(letter + 1)]):
        new[shifts.to[np.uint32(i)]] = old[shifts.origin[np.uint32(i)]]


@subroutine
def _update(network: Network, shifts: Shifts, letter: int, colours: Points, sums: Letters) -> None:
    """Change the network's first layer from that of the colours to that after the letter."""
    for i in range(shifts.start[np.uint32(letter)], shifts.start[np.uint32(letter + 1)]):
        to, colour = shifts.to[np.uint32(i)], colours[shifts.origin[np.uint32(i)]]
        if colour != colours[to]:
            coming, going = network.first[to, colour], network.first[to, colours[to]]
            for h in range(WIDE):
                sums[h] += coming[h] - going[h]


class Colourings(NamedTuple):
    """The beam's problem. An option is an edge of the shape graph."""

    edges: Edges
    merge: Rows[Letters]
    real: int  # This many letters are moves.
    shifts: Shifts
    changes: Changes
    network: Network
    nearby: Index
    near: int
    colours: Rows[Points]  # [row, point]
    sums: Rows[Letters]  # [row, unit]: the network's first layer; the last row is room to work in
    keys: Keys  # [row]
    states: Rows[Ints]  # [row]: its shape, the sum of the terms, and the last letter

    def children(self, row: int, children: Children, count: int) -> int:
        edges, colours, state = self.edges, self.colours[row], self.states[row]
        shape, total, last = state[_SHAPE], state[_TOTAL], state[_HISTORY]
        for edge in range(edges.start[shape], edges.start[shape + 1]):
            letter = edges.letter[np.uint32(edge)]
            both = self.merge[last, letter]
            if last >= 0 and (both == VANISH or 0 <= both < self.real):
                continue  # The two moves make one or none, so an earlier layer had this child.
            score = total + change(self.changes, colours, letter)
            if len(self.network.first):
                old, sums = self.sums[row], self.sums[len(self.sums) - 1]
                for h in range(WIDE):
                    sums[h] = old[h]
                _update(self.network, self.shifts, letter, colours, sums)
                score += value(self.network, sums)
            children.option[np.uint32(count)] = edge
            children.score[np.uint32(count)] = score
            count += 1
        return count

    def key(self, row: int, children: Children, child: int) -> np.uint64:
        shifts, colours, edge = self.shifts, self.colours[row], children.option[child]
        reshaped = np.uint64(self.edges.target[edge] - self.states[row, _SHAPE])
        key = self.keys[row] + reshaped * SHAPE_KEY
        letter = self.edges.letter[edge]
        for i in range(shifts.start[letter], shifts.start[letter + 1]):
            colour = colours[shifts.origin[np.uint32(i)]]
            key += shifts.key[np.uint32(i)] * shifts.colour_keys[colour]
        return np.uint64(key)

    def store(self, row: int, children: Children, child: int, new: int) -> int:
        edge, colours, total = children.option[child], self.colours[row], children.score[child]
        letter = self.edges.letter[edge]
        _play(self.shifts, letter, colours, self.colours[new])
        if len(self.network.first):
            old, sums = self.sums[row], self.sums[new]
            for h in range(WIDE):
                sums[h] = old[h]
            _update(self.network, self.shifts, letter, colours, sums)
            total = np.int32(self.states[row, _TOTAL] + change(self.changes, colours, letter))
        self.keys[new] = children.key[child]
        self.states[new, _SHAPE] = self.edges.target[edge]
        self.states[new, _TOTAL] = total
        self.states[new, _HISTORY] = letter
        if children.score[child] > self.near:
            return UNFINISHED  # The state seems too far away to be worth a cache miss.
        return rest_of(self.nearby, children.key[child])


@subroutine
def rest_of(nearby: Index, key: np.uint64) -> int:
    """The state's distance in the table round the goal, or UNFINISHED if it is not there."""
    bucket = bucket_of(nearby.keys, key)
    return wide(nearby.numbers[bucket]) if nearby.keys[bucket] else UNFINISHED


class ScoredBeams:
    """Makes the beam's problems for one score.

    `child_steps` is the time that a child takes, in terms read; its factors were measured.
    """

    def __init__(self, space: GroupSpace, score: Score) -> None:
        self._space, self._score, self._shifts = space, score, shifts_of(space)
        self._changes = score.terms.changes(space.alphabet.perms[: space.alphabet.real])
        letters, has_network = max(space.alphabet.real, 1), len(score.network.first) > 0
        shifted = len(self._shifts.origin) / letters
        branching = max(len(space.graph.forward.letter) / space.graph.size - 1, 1)
        terms = (len(self._changes.points) + len(self._changes.pairs)) / letters
        storing = (25 + 1.5 * shifted + space.size / 16) / branching
        self.child_steps = 3 + terms + storing
        row_bytes = 2 * space.size + 20 + 12 * tuning.LAYERS_RECALLED
        if has_network:
            self.child_steps += 65 + 3 * shifted
            row_bytes += 2 * WIDE
        self.state_bytes = 2 * row_bytes  # Two layers are kept.
        self.quota, self.layers_recalled = None, tuning.LAYERS_RECALLED

    def problem(self, start: Position, leg: Leg, nearby: Index) -> Colourings:
        space, score, rows = self._space, self._score, 2 * leg.width
        problem = Colourings(
            edges=space.graph.forward,
            merge=space.alphabet.merge,
            real=space.alphabet.real,
            shifts=self._shifts,
            changes=self._changes,
            network=score.network,
            nearby=nearby,
            near=score.near,
            colours=np.empty((rows, space.size), np.uint16),
            sums=np.empty((rows + 1 if len(score.network.first) else 1, WIDE), np.int16),
            keys=np.empty(rows, np.uint64),
            states=np.empty((rows, 3), np.int32),
        )
        problem.colours[0], problem.sums[0] = start.colours, sums_of(score.network, start.colours)
        problem.keys[0] = self._space.key(start)
        problem.states[0] = start.shape, score.terms.values(start.colours), -1
        return problem


class TermPaths(NamedTuple):
    """The depth-first search's problem. An option is an edge of the shape graph.

    A child is taken only if its sum is no more than the moves left after it can take away.
    """

    edges: Edges
    follow: Rows[Ints]
    shifts: Shifts
    changes: Changes
    divisor: int
    goal: Ints
    colours: Rows[Points]  # [depth, point]
    states: Rows[Ints]  # [depth]: its shape, the sum of the terms, and the automaton's state

    def enter(self, root: int, bound: int) -> int:
        return bound

    def options(self, depth: int, left: int, options: Ints) -> int:
        edges, colours, own = self.edges, self.colours[depth], self.states[depth]
        shape, total, state = own[_SHAPE], own[_TOTAL], own[_HISTORY]
        count, allowed, room = 0, self.follow[state], (left - 1) * self.divisor - total
        for edge in range(edges.start[shape], edges.start[shape + 1]):
            letter = wide(np.uint16(edges.letter[np.uint32(edge)]))
            # Every edge is written and only the count depends on the test, which spares a branch.
            options[count] = edge
            count += allowed[letter] >= 0 and change(self.changes, colours, letter) <= room
        return count

    def descend(self, depth: int, option: int) -> int:
        letter, old, new = self.edges.letter[option], self.states[depth], self.states[depth + 1]
        _play(self.shifts, letter, self.colours[depth], self.colours[depth + 1])
        new[_SHAPE] = self.edges.target[option]
        new[_TOTAL] = old[_TOTAL] + change(self.changes, self.colours[depth], letter)
        new[_HISTORY] = self.follow[old[_HISTORY], letter]
        return 1

    def accept(self, path: Ints, depth: int, number: int) -> bool:
        wrong = wide(self.states[depth, _SHAPE])  # The goal's shape is 0.
        for x in range(len(self.goal)):
            wrong += self.colours[depth, x] != self.goal[x]
        return wrong == 0


class TermDatabase(Database):
    """Makes the problems of IDA* for one lower bound."""

    def __init__(self, space: GroupSpace, estimate: TermBound) -> None:
        self._space, self._estimate, self._shifts = space, estimate, shifts_of(space)
        self._changes = estimate.terms.changes(space.alphabet.perms[: space.alphabet.real])

    def first_length(self, start: Branch) -> int:
        return self._estimate.bound(self._space.coloured(start.element))

    def work(self, length: int) -> float:
        """Terms do not tell it, so this is a guess that gets a long round cut into branches."""
        return tuning.BRANCH_STATES / 2 if length > _SHARED_LENGTH else 0

    def problem(self, tree: MoveTree, branch: Branch, wanted: Sought) -> TermPaths:
        depths, colours = wanted.length - len(branch.word) + 1, self._space.coloured(branch.element)
        state = branch.shape, self._estimate.terms.values(colours), branch.state
        return TermPaths(
            *tree,
            self._shifts,
            self._changes,
            self._estimate.divisor,
            self._space.goal,
            np.tile(colours.astype(np.uint16), (depths, 1)),
            np.tile(np.array(state, np.int32), (depths, 1)),
        )
