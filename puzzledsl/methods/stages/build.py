"""Compile a chain stage by stage.

The builder always holds the subgroup that the stages so far lead into, and words that generate it.
Those words are the generators of the next stage. Where the moves within the subgroup do not
generate it, they are macros: the shortest ends of the stage before, searched from the goal. Where
such macros would merge with each other, they are the edges between frames (see `frames`).
"""

from __future__ import annotations

import math
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from puzzledsl import tuning
from puzzledsl.methods.stages import checks, tabulate
from puzzledsl.methods.stages.frames import Frames, find_frames, parity_atom
from puzzledsl.methods.stages.search import LONG_TURN, SHORT_TURN
from puzzledsl.methods.stages.shape_stage import shape_stage
from puzzledsl.methods.stages.stage import Aim, CompiledStage
from puzzledsl.methods.stages.tabulate import Tabulator, TooHard
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Points
from puzzledsl.runtime.budget import Budget, write_count
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.chain import build_chain
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.subgroup import Subgroup

# A stage is too hard if it takes longer than this to find one end.
END_SECONDS = 0.03
# The last of several stages stops at its first end, so it may not need large tables. It first tries
# tables of LAST_TABLE_ENTRIES, or of its index over LAST_HARDNESS if that is more, and keeps them
# if it finds an end within LAST_END_SECONDS.
LAST_TABLE_ENTRIES = 12_000_000
LAST_HARDNESS = 2000
LAST_END_SECONDS = 0.004
# A table has its full size up to this many generators. More take longer to fill it, so it shrinks.
FULL_TABLE_GENERATORS = 25
# The search for a subgroup's shortest macros takes this share of the work, up to so many seconds.
MACRO_SEARCH = 0.1, 1
# That search stops when it has this many macros, or when they have this many moves.
MACRO_POOL = 6000
LONGEST_SEARCHED_MACRO = 400
# A stage plays about this many macros at most.
STAGE_MACROS = 300


def table_bytes(stages: list[CompiledStage]) -> int:
    return sum(stage.tables.distances.nbytes + stage.tables.moves.nbytes for stage in stages)


class Builder:
    """Appends stages to `stages`. For a conditional puzzle, `add_shape_stage` has to come first."""

    def __init__(
        self, space: GroupSpace, symmetries: Points, table_size: float, budget: Budget
    ) -> None:
        self._symmetries = symmetries
        self.space, self.table_size, self._budget = space, table_size, budget
        self.stages: list[CompiledStage] = []
        self.current = Subgroup(space, space.chain.generators, budget)
        self.words: list[Word] = []
        if not space.conditional:
            self.words = [[letter] for letter in range(len(space.alphabet.perms))]
        self.has_macros = False
        self.frames: Frames | None = None  # If there are any, the words are their edges.
        self.is_thorough = False  # If set, every table is filled to the end to learn its depth.
        self.end_seconds = END_SECONDS
        self.is_portable = False  # If set, no stage has a beam or a folded table.
        self._is_first = True  # No stage comes before those that this builder makes.
        self._rng = np.random.default_rng(budget.seed)

    def add_shape_stage(self, frames: Frames | None = None) -> None:
        inner = frames.group if frames else self.current
        self.stages.append(shape_stage(self.space, inner, self._budget))
        self.has_macros = True
        self._enter(inner, self.stages[-1], frames)

    def frames_of(self, group: Subgroup) -> Frames | None:
        """Find the group's frames. It has none if moves generate it, or its macros do not merge."""
        moves = self.space.alphabet.perms[group.chain.contains(self.space.alphabet.perms)]
        if self.space.conditional or build_chain(moves, self._budget).order < group.chain.order:
            return find_frames(group, self._budget)
        return None

    def within(self, members: Flags, held: int, is_first: bool) -> Builder:
        """Make a builder that starts in the subgroup of these letters, with `held` bytes less."""
        other = copy(self)
        other.stages, other.words = [], [[x] for x in np.flatnonzero(members).tolist()]
        other._is_first = is_first
        other._budget = replace(self._budget, memory=self._budget.memory - held)
        if not is_first:
            other.current = Subgroup(self.space, self.space.alphabet.perms[members], self._budget)
        return other

    def add(
        self,
        end: Subgroup | Frames,
        aim: Aim,
        slowest: float = 0.0,
        *,
        beams: bool = False,
    ) -> None:
        """Append the stage from the current subgroup into another, or raise TooHard.

        With `beams`, a step that is too hard for IDA* is built for a beam.
        """
        inner, frames = (end.group, end) if isinstance(end, Frames) else (end, None)
        index, slowest = self._index(inner), slowest or self.end_seconds
        if index <= 1:
            self._enter(inner, None, frames)
            return
        self._budget.report(f"building a stage: {write_count(index)} cosets")
        stage, modest = None, max(LAST_TABLE_ENTRIES, index / LAST_HARDNESS)
        is_last = inner.states == 1 and (self.stages or not self._is_first)
        if is_last and modest < min(index, self.table_limit):
            with suppress(TooHard):
                stage = self._stage(end, aim, modest, min(LAST_END_SECONDS, slowest))
        if not stage and (self.has_macros or self.is_portable or not beams):
            stage = self._stage(end, aim, self.table_limit, slowest)
        if not stage and index <= self.table_size * tabulate.PLANNED_HARDNESS:
            with suppress(TooHard):
                stage = self._stage(end, aim, self.table_limit, slowest)
        stage = stage or self._scored_stage(inner, aim)
        self.stages.append(stage)
        self._enter(inner, stage, frames)

    @property
    def table_limit(self) -> float:
        """The next stage's tables may have this many entries each, before frames multiply them."""
        if self.frames:
            return self.table_size / self.frames.count
        return self.table_size * min(
            1.0, FULL_TABLE_GENERATORS / min(len(self.words), STAGE_MACROS)
        )

    def _tabulator(self, inner: Subgroup, words: list[Word], limit: float) -> Tabulator:
        budget = replace(self._budget, memory=self._budget.memory - table_bytes(self.stages))
        return Tabulator(
            self.current, inner, self.frames or words, limit, budget, is_portable=self.is_portable
        )

    def _stage(
        self, end: Subgroup | Frames, aim: Aim, limit: float, slowest: float
    ) -> CompiledStage:
        inner = end.group if isinstance(end, Frames) else end
        parity = None
        if isinstance(end, Frames) and end.lacks_parity:
            parity = parity_atom(self.current, inner, self._budget)
        words, index = self._chosen_words(inner), self._index(inner)
        tabulator = self._tabulator(inner, words, limit)
        built = tabulator.build(self._symmetries, is_thorough=self.is_thorough, parity=parity)
        stage = built.stage(aim, index, words)
        return checks.with_search_tried(stage, inner, self._random_elements, slowest, self._budget)

    def _scored_stage(self, inner: Subgroup, aim: Aim) -> CompiledStage:
        words, index = self._chosen_words(inner), self._index(inner)
        stage = (
            self._tabulator(inner, words, self.table_limit).build_score().stage(aim, index, words)
        )
        return checks.with_beam_tried(stage, inner, self._random_elements, self._budget)

    def _random_elements(self, count: int) -> Points:
        return np.array([self.current.chain.random(self._rng) for _ in range(count)])

    def _index(self, inner: Subgroup) -> int:
        """Round it up, since with like pieces it need not be a whole number."""
        return -(-self.current.states // inner.states)

    def _chosen_words(self, inner: Subgroup) -> list[Word]:
        """Take the cheapest generators, and any dearer ones needed to reach every state."""
        if len(self.words) <= STAGE_MACROS or self.frames or not self.has_macros:
            return sorted(self.words, key=self.space.alphabet.length)
        perms = self.space.alphabet.perms_of(self.words)
        inside = inner.chain.contains(perms)
        chosen = [
            *np.flatnonzero(~inside)[:STAGE_MACROS],
            *np.flatnonzero(inside)[: STAGE_MACROS // 10],
        ]
        while (chain := build_chain(perms[chosen], self._budget)).order < self.current.chain.order:
            chosen.append(np.flatnonzero(~chain.contains(perms))[0])
        return [self.words[number] for number in sorted(chosen)]

    def _enter(self, inner: Subgroup, stage: CompiledStage | None, frames: Frames | None) -> None:
        """Make `inner` the current subgroup, and find words that generate it."""
        outer, self.current = self.current, inner
        if inner.states == 1:
            return
        if frames:
            self.frames, self.words, self.has_macros = frames, frames.words, True
            return
        pool = _Pool(self.space, inner, self._budget)
        pool.extend([] if self.frames else self.words)
        if not self.has_macros and pool.generates():
            self.words = pool.cheapest()
            return
        if stage is None:  # Both subgroups reach the same states, so the old generators will do.
            self.current = outer
            return
        if stage.handover:  # The tables of a beam are too weak to list macros.
            raise TooHard
        self.has_macros = True
        pool.extend(self._shortest_macros(stage))
        steps = 2
        while not pool.generates():  # A short opening is often just undone, so they get longer.
            self._budget.check("looking for macros")
            pool.extend([self._round_trip(stage, steps) for _ in range(20)])
            steps += 1 + steps // 4
        self.words, self.frames = pool.cheapest(), None

    def _shortest_macros(self, stage: CompiledStage) -> list[Word]:
        """List the stage's ends from the goal. Each is a word that lies in the inner subgroup."""
        search = checks.search_from(stage, arrays.identity(self.space.size)[None], MACRO_POOL)
        until = self._budget.share(*MACRO_SEARCH)
        while not (search.is_full or until.spent()) and search.bound < LONGEST_SEARCHED_MACRO:
            if search.good >= self.current.chain.order:  # Every element has its shortest word.
                break
            search.advance(LONG_TURN, until)
        return [search.word(end) for end in search.good_ends()]

    def _round_trip(self, stage: CompiledStage, steps: int) -> Word:
        """Make a macro from a random opening of so many steps, and the stage's way back."""
        space = self.space
        if not stage.coordinates:
            edge = int(self._rng.integers(len(space.graph.move)))
            return space.tidy(space.graph.loop_word(edge, space.alphabet))
        if self.frames:
            opening = self.frames.random_loop(self._rng, steps)
        else:
            picks = self._rng.integers(len(self.words), size=steps)
            opening = [letter for pick in picks for letter in self.words[pick]]
        search = checks.search_from(stage, space.alphabet.perm(opening)[None], 200)
        while not search.good and not search.is_full:
            self._budget.check("looking for macros")
            search.advance(SHORT_TURN, self._budget)
        return opening + search.word(next(search.good_ends())) if search.good else []


class _Pool:
    """Keeps the cheapest known word for each of some elements of a subgroup."""

    def __init__(self, space: GroupSpace, group: Subgroup, budget: Budget) -> None:
        self._space, self._group, self._budget = space, group, budget
        self._best: dict[bytes, tuple[int, Word, Points]] = {}

    def extend(self, words: list[Word]) -> None:
        alphabet = self._space.alphabet
        self._budget.spend(sum(2000 + 100 * len(word) for word in words), tuning.NUMPY_PACE)
        still = arrays.identity(self._space.size).tobytes()
        for word in map(alphabet.reduce, words):
            perm, cost = alphabet.perm(word), alphabet.length(word)
            key = perm.tobytes()
            better = key != still and cost < self._best.get(key, (math.inf,))[0]
            if better and self._group.chain.contains(perm[None])[0]:
                self._best[key] = cost, word, perm

    def generates(self) -> bool:
        perms = np.array([perm for _, _, perm in self._best.values()], np.uint16)
        perms = perms.reshape(len(self._best), self._space.size)
        return build_chain(perms, self._budget).order == self._group.chain.order

    def cheapest(self) -> list[Word]:
        return [word for _, word, _ in sorted(self._best.values(), key=lambda item: item[0])]
