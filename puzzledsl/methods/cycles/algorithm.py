"""Solve the skeleton, anneal a rough answer, and then insert cycles, keeping a beam of words.

A word that solves the skeleton is called an opening. Annealing and insertions keep it one, and each
insertion brings more pieces home. A beam is scored by its words' lengths plus a price for what they
leave unsolved. The first has one word, and the time that it takes sets the next one's width.
"""

from __future__ import annotations

import random
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from puzzledsl.contract import Allowance
from puzzledsl.methods.cycles.anneal import Catalogue
from puzzledsl.methods.cycles.insert import (
    GRAIN,
    HOME,
    Insertion,
    insert_cycle,
    shortfall,
    workspace,
)
from puzzledsl.methods.cycles.patches import Patches, check_patches
from puzzledsl.methods.cycles.rough import Annealer, catalogue_of
from puzzledsl.methods.cycles.skeleton import SKELETON_SHARE, Skeleton, has_twins
from puzzledsl.methods.cycles.table import UNKNOWN, WORD_ROOM, CycleTable, check_table
from puzzledsl.methods.macro.algorithm import MacroAlgorithm
from puzzledsl.methods.on_group import GroupAlgorithm
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.task import UNBEATEN, Found, Task
from puzzledsl.portable.words import WordFinder
from puzzledsl.program.setting import Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Letters, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import run_together
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.pieces import Orbit
from puzzledsl.spaces.groups.space import GroupSpace

INSERTION_PACE = 1e8  # In a second, so many cycles are tried at some place in a word.
INSERTION_OVERHEAD = 4000  # The Python round one insertion takes as long as so many tries.
INSERTION_WORK = 400_000  # One insertion gets at most so many tries.
EARLY_WORK = 50_000  # An insertion that comes before the annealing gets so many.
INSERTION_WIDTH = 400  # The beam of insertions keeps at most so many words.

# A large skeleton gets the first share of the time. If its stages stall, they start again with the
# second share of what is left.
LARGE_SKELETON_SHARES = 0.35, 0.5
# With fewer seconds than this on all threads together they mostly stall, and so are not tried.
LARGE_SKELETON_LEAST = 0.6

ANNEALING_SHARE = 0.7  # After a small skeleton, annealing gets this share of the time that is left.
LATE_ANNEALING_SHARE = 0.85  # After a large one, it gets this share.


@dataclass(frozen=True)
class CycleAlgorithm(GroupAlgorithm):
    purpose = "solves the small orbits, and inserts 3-cycles for the other pieces"

    orbits: tuple[Orbit, ...]
    tables: tuple[CycleTable, ...]
    # So many orbits are solved first and in order, since their cycles disturb the later ones.
    early: int
    skeleton: Skeleton
    skeleton_methods: tuple[MacroAlgorithm | StageAlgorithm, ...]
    patches: Patches | None = None

    @property
    def name(self) -> str:
        return "cycles round an inner puzzle" if self.has_large_skeleton else "cycles"

    @property
    def is_complete(self) -> bool:
        return not self.has_large_skeleton

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        element, space = task.element, task.space
        if element is None:
            return None
        words: list[Word] = []
        hurried = task.literal or budget.spent()
        if (opening := self._opening(space, element, budget, hurried)) is None:
            return None
        if hurried:
            run_together([_Inserter(self, space, budget.seed).append(element, opening, words)])
            return task.found([("skeleton", opening), ("cycles", words[0])]) if words else None
        inserters = (_Inserter(self, space, budget.seed + t) for t in range(budget.threads))
        catalogue = self._catalogue(space)
        run_together(each.solve(element, opening, catalogue, budget, words) for each in inserters)
        return task.found([("cycles", min(words, key=space.alphabet.length))]) if words else None

    def word_finder(self, setting: Setting, allowance: Allowance) -> WordFinder | None:
        from puzzledsl.methods.cycles import export

        parts = export.CycleParts(*(getattr(self, name) for name in export.CycleParts._fields))
        return export.cycle_finder(parts, setting, allowance)

    @property
    def has_large_skeleton(self) -> bool:
        """It has no macro table, so another method has to stand by."""
        return len(self.skeleton_methods) == 1 and not self.skeleton_methods[0].is_complete

    @property
    def piece_price(self) -> float:
        """Cycles take about so many moves for each piece that they solve."""
        return statistics.median(self.prices[self.early :] or self.prices) * HOME / GRAIN

    @cached_property
    def prices(self) -> list[int]:
        """For each orbit, this is about what a unit of worth adds to the score.

        The cycles that get inserted are among the shortest tenth. Each is taken to save two moves
        by cancelling, and to solve a little more than two pieces.
        """
        typical = (np.quantile(table.cost[table.cost < UNKNOWN], 0.1) for table in self.tables)
        return [int(GRAIN * max(2, cost - 2) / (2.3 * HOME)) for cost in typical]

    def check_tables(self, space: GroupSpace) -> None:
        arrays.require(self.orbits and {*self.orbits} <= {*space.pieces.orbits}, "a bad orbit")
        for table, orbit in zip(self.tables, self.orbits, strict=True):
            check_table(table, orbit, len(space.alphabet.perms))
        arrays.require(0 <= self.early <= len(self.orbits), "a bad number of early orbits")
        self.skeleton.check(space)
        if self.patches:
            check_patches(self.patches, space)
        for method in self.skeleton_methods:
            method.check_tables(self.skeleton.space)

    def _catalogue(self, space: GroupSpace) -> Catalogue | None:
        if self.patches and "catalogue" not in vars(self):
            vars(self)["catalogue"] = catalogue_of(space.alphabet, self.patches)
        return vars(self).get("catalogue")

    def _opening(
        self, space: GroupSpace, element: Points, budget: Budget, hurried: bool
    ) -> Word | None:
        """Solve the skeleton, with a new seed for each of its shares of time, or return None."""
        skeleton = self.skeleton
        for number, fraction in enumerate(self._skeleton_shares(budget, hurried)):
            share = replace(budget.share(fraction), seed=budget.seed + number)
            task = Task.of_element(skeleton.space, skeleton.element(element), budget.untimed())
            if (word := self._skeleton_word(task, share)) is not None:
                return skeleton.completed(space, element, word)
        return None

    def _skeleton_shares(self, budget: Budget, hurried: bool) -> tuple[float, ...]:
        if not self.has_large_skeleton:
            return (SKELETON_SHARE,)
        if hurried or budget.left() * budget.threads < LARGE_SKELETON_LEAST:
            return ()
        return LARGE_SKELETON_SHARES

    def _skeleton_word(self, task: Task, budget: Budget) -> Word | None:
        """Return the shortest answer of the skeleton's methods, of which the last gets the time."""
        if not self.skeleton_methods:  # The skeleton has only one state.
            return []
        best: Word | None = None
        for method in self.skeleton_methods:
            share = budget if method is self.skeleton_methods[-1] else budget.share(0)
            found = method.attempt(task, share, len(best) if best else UNBEATEN)
            if found and (not best or len(found.word) < len(best)):
                best = found.word
        return best


class _Draft(NamedTuple):
    score: float  # This is its length, plus what its unsolved pieces are expected to add.
    start: Points  # This is the state before the word.
    word: Letters
    # These are the colours after the word. While an early orbit is unsolved, those of the later
    # orbits are out of date.
    colours: Ints
    shortfalls: list[int]


class _Inserter:
    """One thread's work. Its generators yield between kernel calls, and add answers to `words`."""

    def __init__(self, method: CycleAlgorithm, space: GroupSpace, seed: int) -> None:
        self._method, self._space, self._rng = method, space, random.Random(seed)
        self._workspace = workspace(max(o.end - o.start for o in method.orbits), seed)
        self._runs = [slice(orbit.start, orbit.end) for orbit in method.orbits]
        self._goal = space.goal.copy()
        for orbit, run in zip(method.orbits, self._runs, strict=True):
            if not has_twins(space, orbit):  # The skeleton set its parity for one labelling.
                self._goal[run] = np.arange(orbit.start, orbit.end)

    def append(self, element: Points, opening: Word, words: list[Word]) -> Iterator[None]:
        """Find cycles to be played one after another behind the opening, which is quickest."""
        return self._finish(self._start(self._space.alphabet.perm(opening)[element], []), words)

    def _finish(self, draft: _Draft, words: list[Word]) -> Iterator[None]:
        while any(draft.shortfalls):
            if (longer := self._child(draft, 0)) is None:
                return
            draft = longer
            yield
        words.append(draft.word.tolist())

    def solve(
        self,
        element: Points,
        opening: Word,
        catalogue: Catalogue | None,
        budget: Budget,
        words: list[Word],
    ) -> Iterator[None]:
        if catalogue:
            draft = self._start(element, opening)
            # The early orbits come first, since their cycles would undo the annealing's work.
            while any(draft.shortfalls[: self._method.early]):
                work = 0 if budget.spent() else EARLY_WORK
                budget.spend(INSERTION_OVERHEAD + work, INSERTION_PACE)
                if (longer := self._child(draft, work)) is None:
                    return
                draft = longer
                yield
            annealer = Annealer(self._space, catalogue, self._goal, self._rng.getrandbits(32))
            is_late = self._method.has_large_skeleton
            share = budget.share(LATE_ANNEALING_SHARE if is_late else ANNEALING_SHARE)
            price = self._method.piece_price
            opening = yield from annealer.run(element, draft.word.tolist(), price, share)
        yield from self._repeat(element, opening, budget, words)

    def _repeat(
        self, element: Points, opening: Word, budget: Budget, words: list[Word]
    ) -> Iterator[None]:
        """Run beams until the time is up, each as wide as the last one's pace allows."""
        start = self._start(element, opening)
        width = 1
        while True:
            began = budget.now()
            yield from self._beam(start, width, budget, words)
            fitting = width * 0.9 * budget.left() / max(budget.now() - began, 1e-6)
            if fitting < 1 or not any(start.shortfalls):
                return
            width = int(min(INSERTION_WIDTH, max(1, fitting / (2.2 if width == 1 else 1))))

    def _beam(self, start: _Draft, width: int, budget: Budget, words: list[Word]) -> Iterator[None]:
        """Insert a cycle at a time, adjusting the work for each so as to finish within the time."""
        drafts, work = [start], 2000.0
        while drafts and any(drafts[0].shortfalls):
            steps = 1 + sum(drafts[0].shortfalls) / (2.2 * HOME)
            count = min(2 * width, 8 * len(drafts)) if width > 1 else 1
            allowed, began = 0.95 * budget.left() / steps, budget.now()
            children = {}
            for number in range(count):
                child = self._child(drafts[number % len(drafts)], int(work))
                budget.spend(INSERTION_OVERHEAD + work, INSERTION_PACE)
                if child is not None:
                    children[child.score, child.colours.tobytes()] = child
                    if not any(child.shortfalls):
                        words.append(child.word.tolist())
                if budget.now() - began > 2 * allowed:
                    break
                yield
            ratio = allowed / max(budget.now() - began, 1e-6)
            work = min(INSERTION_WORK, max(50.0, work * min(2.0, max(0.5, ratio))))
            unfinished = (child for child in children.values() if any(child.shortfalls))
            drafts = sorted(unfinished, key=lambda draft: draft.score)[:width]
            if budget.left() < -0.02:
                if drafts and not words:  # Even a hasty finish beats the answer that stands by.
                    yield from self._finish(drafts[0], words)
                return
        if drafts:
            words.append(drafts[0].word.tolist())

    def _start(self, element: Points, word: Word) -> _Draft:
        colours = np.empty_like(self._goal)
        colours[self._space.alphabet.perm(word)[element]] = self._goal
        parts = zip(self._runs, self._method.orbits, strict=True)
        shortfalls = [
            shortfall(colours[run], self._goal[run], orbit.twists) for run, orbit in parts
        ]
        return _Draft(0.0, element, np.array(word, np.int16), colours, shortfalls)

    def _child(self, draft: _Draft, work: int) -> _Draft | None:
        """Insert one cycle: for the first unsolved early orbit, or else for a random orbit."""
        method, alphabet = self._method, self._space.alphabet
        early = [number for number in range(method.early) if draft.shortfalls[number]]
        number, *_ = early or self._rng.choices(range(len(self._runs)), draft.shortfalls)
        run, colours, shortfalls = self._runs[number], draft.colours.copy(), list(draft.shortfalls)
        word = np.empty(len(draft.word) + WORD_ROOM, np.int16)
        table, price = method.tables[number], method.prices[number]
        request = Insertion(draft.word, colours[run], self._goal[run], price, work)
        size = insert_cycle(table, alphabet.grammar, request, self._workspace, word)
        if size < 0:
            return None
        gain = int(self._workspace.gain[0])
        shortfalls[number] = max(0, shortfalls[number] - gain)
        score = draft.score + int(self._workspace.added[0]) - price * gain
        if early and not shortfalls[number]:
            fresh = self._start(draft.start, word[:size].tolist())
            changes = zip(method.prices, fresh.shortfalls, shortfalls, strict=True)
            return fresh._replace(score=score + sum(p * (new - old) for p, new, old in changes))
        return _Draft(score, draft.start, word[:size], colours, shortfalls)
