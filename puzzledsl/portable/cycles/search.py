"""Solve the skeleton, anneal a rough answer, and then insert cycles, keeping a beam of words.

A beam is scored by its words' lengths plus a price for what they leave unsolved. The first has one
word, and the time that it takes sets the next one's width.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.cycles.annealing import PatchAnnealer, PatchWords
from puzzledsl.portable.cycles.dice import QuickDice
from puzzledsl.portable.cycles.insertion import OrbitInserter
from puzzledsl.portable.cycles.skeleton import SkeletonPuzzle, SkeletonSearch
from puzzledsl.portable.cycles.table import CycleSeeds, CycleWords
from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.perms import effect_of, followed_by, undoing
from puzzledsl.portable.host import Ints, Lookup, as_ints, key_of, now
from puzzledsl.portable.words import Letters, Placed, WordFinder, WordSearch

_SKELETON_SHARE = 0.15  # Of a solve's time.
_ANNEALING_SHARE = 0.7  # Of the time that is left then.
_CYCLES_TRIED = 60  # One insertion tries at most so many cycles at each gap.
_WIDEST_CYCLE_BEAM = 400


@dataclass
class CycleFinder(WordFinder):
    skeleton: SkeletonPuzzle
    seeds: list[CycleSeeds]
    early: int  # So many orbits are solved first and in order, since their cycles disturb others.
    goal: list[int]  # Like pieces are told apart here, where the skeleton has set their parity.
    cancelling: Cancelling
    patches: PatchWords | None

    def prepared(self, letters: Letters) -> WordSearch:
        return CycleSearch(self, letters)


class CycleDraft:
    """A word that solves the skeleton, with each orbit's colours after it."""

    def __init__(self, word: list[int], colours: list[Ints], shortfalls: list[int]) -> None:
        self.word, self.colours, self.shortfalls = word, colours, shortfalls
        self.shortfall = sum(shortfalls)


class CycleSearch(WordSearch):
    def __init__(self, finder: CycleFinder, letters: Letters) -> None:
        self._letters, self._cancelling, self._early = letters, finder.cancelling, finder.early
        self._goal = as_ints(finder.goal)
        self._skeleton = SkeletonSearch(finder.skeleton, letters)
        tables = [CycleWords(seeds, letters, finder.cancelling) for seeds in finder.seeds]
        self._orbits = [
            OrbitInserter(table, self._goal, finder.cancelling, letters.inverse) for table in tables
        ]
        self._annealer: PatchAnnealer | None = None
        if finder.patches is not None:
            self._annealer = PatchAnnealer(finder.patches, letters, finder.cancelling)
        self._dice = QuickDice()
        self._colours = self._goal  # Those of the state that is being solved.

    def find(self, placed: Placed, deadline: float, to_beat: float) -> list[int] | None:
        opening = self._skeleton.opening(placed.element, _part_way(deadline, _SKELETON_SHARE))
        if opening is None:
            return None
        self._colours = followed_by(undoing(placed.element), self._goal)
        draft = self._draft(self._cancelling.reduced(opening))
        if self._annealer is not None:
            while sum(draft.shortfalls[: self._early]) > 0:  # They would undo the annealing's work.
                draft = self._child(draft, deadline)
            until = _part_way(deadline, _ANNEALING_SHARE)
            word = self._annealer.annealed(self._colours, self._goal, draft.word, until)
            draft = self._draft(word)
        best = self._best_of_beams(draft, deadline)
        return best if self._cancelling.moves_in(best) < to_beat else None

    def _best_of_beams(self, start: CycleDraft, deadline: float) -> list[int]:
        """Run beams until the time is up, each as wide as the last one's pace allows."""
        words, width = [], 1.0
        while width >= 1:
            began = now()
            words.append(self._beam(start, int(width), deadline))
            fitting = int(width) * 0.8 * (deadline - now()) / max(now() - began, 1e-6)
            width = min(_WIDEST_CYCLE_BEAM, 8 * width, fitting) if start.shortfall > 0 else 0
        return min(words, key=lambda word: self._cancelling.moves_in(word))

    def _beam(self, start: CycleDraft, width: int, deadline: float) -> list[int]:
        drafts, finished = [start], []
        while len(drafts) > 0 and drafts[0].shortfall > 0:
            children: Lookup[str, CycleDraft] = Lookup()
            for number in range(min(2 * width - 1, 8 * len(drafts))):
                if number == 0 or now() < deadline:
                    child = self._child(drafts[number % len(drafts)], deadline)
                    children.set(key_of(child.word), child)
            ranked = sorted(children.values(), key=lambda draft: self._score(draft))
            finished.extend([draft for draft in ranked if draft.shortfall == 0])
            drafts = [draft for draft in ranked if draft.shortfall > 0][:width]
        return min([*finished, *drafts], key=lambda draft: self._score(draft)).word

    def _score(self, draft: CycleDraft) -> float:
        prices = [orbit.table.price * draft.shortfalls[n] for n, orbit in enumerate(self._orbits)]
        return self._cancelling.moves_in(draft.word) + sum(prices)

    def _draft(self, word: list[int]) -> CycleDraft:
        after = followed_by(undoing(effect_of(self._letters, word, len(self._goal))), self._colours)
        colours = [orbit.own(after) for orbit in self._orbits]
        shortfalls = [orbit.shortfall(colours[n]) for n, orbit in enumerate(self._orbits)]
        return CycleDraft(word, colours, shortfalls)

    def _child(self, draft: CycleDraft, deadline: float) -> CycleDraft:
        """One more cycle. Once the time is up it is appended, which is quickest."""
        number = self._next_orbit(draft)
        orbit, dice = self._orbits[number], self._dice
        cycles = orbit.candidates(draft.colours[number])
        if len(cycles) > _CYCLES_TRIED:
            cycles = sorted(cycles, key=lambda cycle: dice.roll(100) / 25 - cycle.gain)
            cycles = cycles[:_CYCLES_TRIED]
        first_gap = 0 if now() < deadline else len(draft.word)
        longer = orbit.inserted(draft.word, cycles, first_gap, dice)
        colours, shortfalls = draft.colours.copy(), draft.shortfalls.copy()
        colours[number] = orbit.after(colours[number], longer.cycle)
        shortfalls[number] -= longer.cycle.gain
        if number < self._early and shortfalls[number] == 0:
            return self._draft(longer.word)  # The later orbits' colours were out of date.
        return CycleDraft(longer.word, colours, shortfalls)

    def _next_orbit(self, draft: CycleDraft) -> int:
        """The first unsolved early orbit, or else one drawn by how much it has to gain."""
        drawn = self._dice.roll(draft.shortfall)
        for number, shortfall in enumerate(draft.shortfalls):
            drawn -= shortfall
            if drawn < 0 or (number < self._early and shortfall > 0):
                return number
        raise RuntimeError("no orbit is unsolved")


def _part_way(deadline: float, share: float) -> float:
    return now() + share * max(0, deadline - now())
