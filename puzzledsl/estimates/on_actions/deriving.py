"""The bounds for one level, from the abstraction onto a single piece.

A *target* is a square on which the goal wants a piece. Labels that can become each other, or that
one target accepts, are a *family*. If no action creates a piece of a family, each of its targets
has to be reached by one of the pieces that are there. If those are no more than the targets, each
has to reach one, and a piece that cannot is a dead end.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from puzzledsl.estimates import lone_pieces
from puzzledsl.estimates.on_actions.frozen import NO_EXITS, Exits
from puzzledsl.estimates.on_actions.matching import STRANDED
from puzzledsl.estimates.on_actions.patterns import NO_PATTERNS, Patterns
from puzzledsl.model.motions import Relation
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.actions.decisions import as_flags
from puzzledsl.spaces.actions.space import EMPTY, ActionSpace, Board
from puzzledsl.spaces.actions.tracks import GONE, Ride, Tracks
from puzzledsl.spaces.rules.rules import needs

# A matching takes the cube of the targets in time, so there is none for more than this.
MOST_MATCHED = 64
_FARTHEST = STRANDED // MOST_MATCHED - 1  # No sum of so many distances looks like a dead end.

Target = tuple[int, frozenset[int]]  # A square, and the labels that it may hold.


class PieceBounds(NamedTuple):
    """A total of distances, over the divisor, is a lower bound."""

    away: Ints  # For each fact, the distance to a target that its piece has to cover.
    divisor: int  # One action moves at most so many of the pieces that count.
    distances: Ints  # For the matching, as [target, fact]; it has no rows if it would add nothing.
    exits: Exits
    patterns: Patterns = NO_PATTERNS  # These come later, if the search goes on for long.

    @property
    def is_informed(self) -> bool:
        return bool(self.away.any() or len(self.distances))


def no_bounds(space: ActionSpace) -> PieceBounds:
    facts = space.rules.squares << space.shift
    away, distances = np.zeros(facts, np.int32), np.zeros((0, 1), np.int32)
    return PieceBounds(away, 1, distances, NO_EXITS)


def piece_bounds(
    space: ActionSpace, board: Board, walker: frozenset[int], budget: Budget
) -> PieceBounds:
    """For the states that the board leads to. The walker is not counted."""
    if not needs(space.goal):
        return no_bounds(space)
    return _Deriver(space, board, walker, budget).bounds()


class _Deriver:
    def __init__(
        self, space: ActionSpace, board: Board, walker: frozenset[int], budget: Budget
    ) -> None:
        self._space, self._walker, self._budget = space, walker, budget
        self._tracks = tracks = Tracks(space, board, space.alike, budget)
        self._facts = space.rules.squares << space.shift
        self._wanted = {
            square: frozenset(space.alike[label] for label in labels)
            for square, labels in needs(space.goal).items()
        }
        self._family = self._families()
        self._pieces = Counter(map(self._family_of, tracks.starts))

    def bounds(self) -> PieceBounds:
        if not (targets := self._targets()):
            return no_bounds(self._space)
        families = [self._family[min(labels)] for _, labels in targets]
        counts = Counter(families)
        rides = [ride for ride in self._tracks.rides if self._family_of(ride.start) in counts]
        distances = self._distances(targets, rides)
        away, label_of = (
            np.zeros(self._facts, np.int32),
            self._each_fact() % (1 << self._space.shift),
        )
        for family, count in counts.items():
            if self._pieces[family] <= count:
                is_own = np.array(self._family)[label_of] == family
                away[is_own] = distances[np.array(families) == family].min(axis=0)[is_own]
        is_plain = all(count == self._pieces[family] == 1 for family, count in counts.items())
        is_matched = not is_plain and len(targets) <= MOST_MATCHED
        starts = {(ride.action, self._tracks.parts(ride.start)[0]) for ride in rides}
        can_freeze = not is_plain and away.any()
        return PieceBounds(
            away=away,
            divisor=max(Counter(action for action, _ in starts).values(), default=1),
            distances=distances if is_matched else np.zeros((0, 1), np.int32),
            exits=self._exits(away, targets) if can_freeze else NO_EXITS,
        )

    def _family_of(self, fact: int) -> int:
        return self._family[self._tracks.parts(fact)[1]]

    def _families(self) -> list[int]:
        """For each label, the lowest of its family."""
        tracks, family = self._tracks, list(self._space.alike)
        changes = {(tracks.parts(start)[1], tracks.parts(end)[1]) for start, end, _ in tracks.rides}
        joined = [set(pair) for pair in changes if EMPTY not in pair]
        for labels in (*joined, *(own for own in self._wanted.values() if EMPTY not in own)):
            members = {family[label] for label in labels}
            family = [min(members) if own in members else own for own in family]
        return family

    def _targets(self) -> list[Target]:
        """A goal may also bar a family from all squares but as many as it has pieces."""
        tracks, wanted = self._tracks, self._wanted
        found = [target for target in wanted.items() if target[1] and EMPTY not in target[1]]
        leaving = {self._family_of(ride.start) for ride in tracks.rides if ride.end == GONE}
        for family in set(self._pieces) - leaving - {self._family[min(own)] for _, own in found}:
            allowed: dict[int, frozenset[int]] = {}
            for square, label in map(tracks.parts, tracks.facts):
                if self._family[label] == family and label in wanted.get(square, [label]):
                    allowed[square] = allowed.get(square, frozenset()) | {label}
            if len(allowed) == self._pieces[family] and wanted.keys() - allowed.keys():
                found += sorted(allowed.items())
        ignored = {*map(self._family_of, tracks.created), *(self._family[n] for n in self._walker)}
        return [target for target in found if self._family[min(target[1])] not in ignored]

    def _distances(self, targets: list[Target], rides: list[Ride]) -> Ints:
        actions = self._space.rules.actions
        is_home = np.zeros((self._facts, len(targets)), np.bool_)
        for number, (square, labels) in enumerate(targets):
            is_home[[self._tracks.fact(square, label) for label in labels], number] = True
        steps = [(start, end, actions[action].cost) for start, end, action in rides if end != GONE]
        found = lone_pieces.lone_distances(is_home, np.array(steps, np.int64), self._budget)
        found = np.where(found < lone_pieces.STRANDED, np.minimum(found, _FARTHEST), STRANDED)
        return np.ascontiguousarray(found[self._each_fact()].T, np.int32)

    def _each_fact(self) -> arrays.Longs:
        """For each number that a fact can have, the fact with the lowest like label."""
        space = self._space
        alike = np.zeros(1 << space.shift, np.int64)
        alike[: len(space.alike)] = space.alike
        return (np.arange(space.rules.squares)[:, None] << space.shift | alike).ravel()

    def _exits(self, away: Ints, targets: list[Target]) -> Exits:
        wanted = [self._tracks.fact(square, *own) for square, own in targets if len(own) == 1]
        space, tables = self._space, dict[frozenset[int], int]()
        by_fact = defaultdict[int, list[Ride]](list)
        for ride in self._tracks.rides:
            if ride.end == GONE or away[ride.end] < STRANDED:
                by_fact[ride.start].append(ride)

        @cache
        def tests_of(number: int) -> list[tuple[int, int]]:
            action = space.rules.actions[number]
            tests = ((action.origin, space.movers(action.kind)), *action.tests)
            plain = ((square, own) for square, own in tests if not isinstance(own, Relation))
            return [(square, tables.setdefault(own, len(tables))) for square, own in plain]

        runs = [by_fact.get(fact, []) for fact in self._each_fact().tolist()]
        rides = [ride for run in runs for ride in run]
        tests = [tests_of(ride.action) for ride in rides]
        return Exits(
            start=arrays.offsets([len(run) for run in runs]),
            end=np.array([ride.end for ride in rides], np.int32),
            test_start=arrays.offsets([len(own) for own in tests]),
            tests=np.array([test for own in tests for test in own], np.int32).reshape(-1, 2),
            accepts=as_flags(list(tables), len(space.kind_of)),
            lowest=self._each_fact().astype(np.int32),
            wanted=np.array(wanted, np.int32),
        )
