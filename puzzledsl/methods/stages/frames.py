"""Search a subgroup by single moves, where its macros would merge with each other.

In TopSpin, a macro that keeps a block of tokens solved is a slide, a spin and the slide back. Two
in a row share a slide, so a search that adds up their lengths misjudges every path. Instead, the
search may rest in a few *frames*: cosets near the subgroup, such as the block slid elsewhere. A
generator is a move from one frame to another, and what it does is seen from the subgroup.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.portable.groups.cancelling import APART, VANISH
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.alphabet import Alphabet, Word
from puzzledsl.spaces.groups.chain import build_chain
from puzzledsl.spaces.groups.coordinates import coset_feature, feature_keys
from puzzledsl.spaces.groups.features import Atom
from puzzledsl.spaces.groups.subgroup import Subgroup

# Frames are sought within this many moves of the subgroup.
FRAME_RADIUS = 2
# That search gives up when it has met this many cosets.
BALL_FRAMES = 300
# At most this many frames are kept, since each is another copy of every table.
MOST_FRAMES = 24
# The edges may generate a part of the subgroup with up to this index. What they lack is a parity,
# which the stage before has to settle.
LACKING_INDEX = 4
# Settling a parity needs the effect of every edge of the shape graph, so it may have only so many.
PARITY_EDGES = 1_000_000
# This many random conjugates all but surely generate a normal closure.
CLOSURE_SAMPLES = 40


class FrameEdge(NamedTuple):
    source: int
    letter: int
    target: int


@dataclass(frozen=True)
class Frames:
    """Frame 0 is the subgroup itself."""

    group: Subgroup  # The edges generate this. It is the whole subgroup unless it `lacks_parity`.
    count: int
    edges: list[FrameEdge]  # The cheapest come first.
    perms: Points  # Each row is what one edge does, as seen from the subgroup.
    lacks_parity: bool

    @property
    def words(self) -> list[Word]:
        return [[edge.letter] for edge in self.edges]

    def moves(self, *, backward: bool = False) -> Ints:
        """Return the next frame as [frame, edge], or `count` if the edge does not begin there."""
        source, _, target = np.array(self.edges).T
        if backward:
            source, target = target, source
        table = np.full((self.count, len(self.edges)), self.count, np.int32)
        table[source, np.arange(len(source))] = target
        return table

    def random_loop(self, rng: np.random.Generator, steps: int) -> Word:
        """Walk at random from frame 0 back to it, in at least so many moves."""
        word, frame = list[int](), 0
        while frame or len(word) < steps:
            exits = [edge for edge in self.edges if edge.source == frame]
            _, letter, frame = exits[rng.integers(len(exits))]
            word.append(letter)
        return word

    def automaton(self, alphabet: Alphabet) -> Ints:
        """Build the automaton that prunes redundant paths. Its state is the last edge, plus 1.

        Two moves only count as commuting if the frames allow both orders.
        """
        (merge, commute), family = alphabet.rules, alphabet.family.tolist()
        after = {(edge.source, edge.letter): edge.target for edge in self.edges}
        table = np.full((1 + len(self.edges), len(self.edges)), -1, np.int32)
        for number, (frame, b, end) in enumerate(self.edges):
            table[0, number] = number + 1 if frame == 0 else -1
            for state, (start, a, reached) in enumerate(self.edges, 1):
                if reached != frame or merge[a][b] == VANISH or (start, merge[a][b]) in after:
                    continue
                can_swap = commute[a][b] and after.get((after.get((start, b), -1), a)) == end
                if not (can_swap and family[a] > family[b]):
                    table[state, number] = number + 1
        return table


class _Ball(NamedTuple):
    ways: list[Points]  # Each is the effect of the moves that lead to one frame.
    parents: list[int]
    edges: list[FrameEdge]


def find_frames(group: Subgroup, budget: Budget) -> Frames | None:
    """Return a few frames whose edges generate nearly all of the subgroup, if there are such."""
    space = group.space
    if group.states == 1 or (space.conditional and not space.two_way):
        return None
    can_settle = space.distinct and len(space.graph.move) <= PARITY_EDGES
    lacking = LACKING_INDEX if can_settle else 1
    for radius in range(1, FRAME_RADIUS + 1):
        if (ball := _ball(group, radius, budget)) is None:
            return None
        ways, _, edges = _pruned(ball, space.alphabet)
        if not 1 < len(ways) <= MOST_FRAMES:
            continue
        edges.sort(key=lambda edge: space.alphabet.cost[edge.letter])
        backs = arrays.invert(np.array(ways))
        perms = np.array([backs[to][space.alphabet.perms[x][ways[at]]] for at, x, to in edges])
        generated = Subgroup(space, np.unique(perms, axis=0), budget)
        if generated.states * lacking >= group.states:
            return Frames(generated, len(ways), edges, perms, generated.states < group.states)
    return None


def parity_atom(outer: Subgroup, inner: Subgroup, budget: Budget) -> Atom | None:
    """Make a coordinate for the cosets of the inner group's normal closure, if they are few."""
    space, rng = outer.space, np.random.default_rng(budget.seed)
    conjugates = np.empty((CLOSURE_SAMPLES, space.size), np.uint16)
    for conjugate in conjugates:
        by = outer.chain.random(rng)
        conjugate[by] = by[inner.chain.random(rng)]
    closure = build_chain(np.vstack([inner.generators, conjugates]), budget)
    cosets = outer.chain.order // closure.order
    is_small = 1 < cosets <= LACKING_INDEX
    return Atom(coset_feature(closure, space.size), cosets) if is_small else None


def _ball(group: Subgroup, radius: int, budget: Budget) -> _Ball | None:
    """List the cosets within so many moves and the moves between them, unless they are many."""
    space, feature = group.space, coset_feature(group.chain, group.space.size)
    ball, depths = _Ball([arrays.identity(space.size)], [0], []), [0]
    places = [(0, int(feature_keys(feature, ball.ways[0][None])[0]))]
    numbers = {places[0]: 0}
    for frame, (shape, _) in enumerate(places):
        exits = space.graph.exits(shape)
        reached = space.alphabet.perms[list(exits)][:, ball.ways[frame]]
        budget.spend(reached.size * len(feature.first) + 5000 * len(exits), tuning.POINT_PACE)
        keys = feature_keys(feature, np.ascontiguousarray(reached)).tolist()
        for letter, way, key in zip(exits, reached, keys, strict=True):
            place = exits[letter][0], key
            if place not in numbers and depths[frame] < radius:
                numbers[place] = len(places)
                places.append(place)
                depths.append(depths[frame] + 1)
                ball.ways.append(way)
                ball.parents.append(frame)
            if place in numbers:
                ball.edges.append(FrameEdge(frame, letter, numbers[place]))
        if len(places) > BALL_FRAMES:
            return None
    return ball


def _pruned(ball: _Ball, alphabet: Alphabet) -> _Ball:
    """Keep the frames where two moves meet that neither merge nor commute, and the ways to them."""
    letters = [set[int]() for _ in ball.ways]
    for edge in ball.edges:
        letters[edge.source].add(edge.letter)
    (merge, commute), kept = alphabet.rules, {0}
    for frame, exits in reversed(list(enumerate(letters))):
        pairs = product(exits, exits)
        if frame in kept or any(merge[a][b] == APART and not commute[a][b] for a, b in pairs):
            kept |= {frame, ball.parents[frame]}
    number = {frame: place for place, frame in enumerate(sorted(kept))}
    smaller = _Ball(
        [ball.ways[frame] for frame in number],
        [number[ball.parents[frame]] for frame in number],
        [FrameEdge(number[a], x, number[b]) for a, x, b in ball.edges if {a, b} <= kept],
    )
    return smaller if len(kept) == len(ball.ways) else _pruned(smaller, alphabet)
