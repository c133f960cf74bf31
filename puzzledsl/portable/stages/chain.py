"""Solve through the stages in one pass, which takes all the time.

Each stage lists as many ends as its share of the time allows, and those are the starts of the next.
The last one needs only its first end. What each stage needs for a first end is learnt from solve to
solve, and kept back for it.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.groups.perms import followed_by, undoing, undoing_word, unmoved
from puzzledsl.portable.host import ENDLESS, Ints, now
from puzzledsl.portable.stages.search import (
    ReadyStage,
    StageData,
    StageEnd,
    StageSearch,
    follow_with,
)
from puzzledsl.portable.words import Letters, Placed, WordFinder, WordSearch

# One stage lists at most so many ends, since each takes about 150 bytes.
_MOST_STAGE_ENDS = 300_000
# So many times the usual need of the later stages is kept back for them.
_STAGE_RESERVE = 1.5
# But more ends make their work easier. So the last stage but one gets at least this share of the
# time that is left, and an earlier one a part of that.
_LEAST_SHARE = 0.6
# From very few starts a stage is slow. So however late it is, the one before it goes on for this
# share of its usual need.
_LEAST_EFFORT = 0.15
# This share of the time is not planned for, since the answer still has to be replayed.
_SPARE_SHARE = 0.05
# Nor is what passes usually overrun by, up to this share in all.
_MOST_SPARE_SHARE = 0.4
# The latest solve counts for this share of what is usual.
_LATEST_SHARE = 0.2
# If there is another answer, the stages give up so many seconds after the deadline.
_STAGE_GRACE = 5.0
# At start-up, random states are solved for so many seconds, and each with this share of them.
# That teaches the stages' needs, and lets JavaScript compile the loops.
_WARM_UP_SECONDS = 0.08
_WARM_UP_SHARE = 0.1
_WARM_UP_GRACE = 0.3  # A state that takes so many seconds longer is given up.
_WARM_UP_MOVES = 300


@dataclass
class StageSymmetry:
    points: Ints
    letter_back: Ints


@dataclass
class Stages(WordFinder):
    stages: list[StageData]
    symmetries: list[StageSymmetry]  # Each gives another image of the stages.
    may_invert: bool
    premoves: Ints  # Each of these letters may be played before the state arose, and owed after.

    def prepared(self, letters: Letters) -> WordSearch:
        return StageChain(self, letters)


class StageView(StageEnd):
    """A state whose solution gives one of the original."""

    def __init__(self, symmetry: StageSymmetry, is_inverted: bool, owed: Ints) -> None:
        super().__init__(None, [], 0, 0)
        self.symmetry = symmetry
        self.is_inverted = is_inverted
        self.owed = owed


class StageChain(WordSearch):
    def __init__(self, data: Stages, letters: Letters) -> None:
        self._data, self._letters = data, letters
        stages = [ReadyStage(stage, letters) for stage in data.stages]
        self._stages = stages
        self._searches = [
            StageSearch(
                stage, stages[max(n - 1, 0)], stages[n + 1] if n + 1 < len(stages) else None
            )
            for n, stage in enumerate(stages)
        ]
        self._needs = [0.0 for _ in stages]  # In seconds, for a first end.
        self._overrun = 0.0  # A pass usually ends so many seconds later than it was planned to.
        self._warm_up()

    def find(self, placed: Placed, deadline: float, to_beat: float) -> list[int] | None:
        latest = ENDLESS if to_beat == ENDLESS else deadline + _STAGE_GRACE
        began = now()
        seconds = deadline - began
        planned = deadline - min(
            _SPARE_SHARE * seconds + _STAGE_RESERVE * self._overrun, _MOST_SPARE_SHARE * seconds
        )
        word = self._pass(placed.element, planned, latest, to_beat)
        if planned > began:
            self._overrun += _LATEST_SHARE * (max(now() - planned, 0) - self._overrun)
        return word

    def _pass(self, element: Ints, deadline: float, latest: float, to_beat: float) -> Ints | None:
        ends, last = self._views(element), len(self._stages) - 1
        for number, search in enumerate(self._searches):
            began = now()
            until = began + self._seconds_for(number, deadline - began)
            room = _MOST_STAGE_ENDS if number < last else 1
            ends = search.ends(ends, room, to_beat, until, latest)
            need, usual = (search.first_found or now()) - began, self._needs[number]
            self._needs[number] = need if usual == 0 else usual + _LATEST_SHARE * (need - usual)
            if len(ends) == 0:
                return None
        return self._word_to(ends[0])

    def _seconds_for(self, number: int, left: float) -> float:
        """An even share of the time that is left, or less if the later stages need much."""
        later = len(self._stages) - 1 - number
        if later == 0:
            return left
        spare = left - _STAGE_RESERVE * sum(self._needs[number + 1 :])
        least = max(_LEAST_SHARE * left / later**1.5, _LEAST_EFFORT * self._needs[number + 1])
        return max(min(spare, left / later), least)

    def _views(self, element: Ints) -> list[StageEnd]:
        views: list[StageEnd] = []
        for symmetry in self._data.symmetries:
            for is_inverted in [False, True] if self._data.may_invert else [False]:
                side = undoing(element) if is_inverted else element
                seen = followed_by(undoing(symmetry.points), followed_by(side, symmetry.points))
                views.append(self._started(StageView(symmetry, is_inverted, []), seen))
                for letter in self._data.premoves:
                    moved = followed_by(self._letters.perms[letter], seen)
                    views.append(self._started(StageView(symmetry, is_inverted, [letter]), moved))
        return views

    def _started(self, view: StageView, element: Ints) -> StageView:
        view.element = element
        view.total = sum(len(self._letters.spellings[letter]) for letter in view.owed)
        view.least = view.total + self._stages[0].estimate(element)
        return view

    def _word_to(self, end: StageEnd) -> Ints:
        word: Ints = []
        for stage in reversed(self._stages):
            word = [*[letter for step in end.path for letter in stage.moves.words[step]], *word]
            end = end.before or end
        if not isinstance(end, StageView):
            raise RuntimeError("an end does not lead back to the state")
        word = [end.symmetry.letter_back[letter] for letter in [*word, *end.owed]]
        return undoing_word(self._letters, word) if end.is_inverted else word

    def _warm_up(self) -> None:
        chance, perms, until = Chance(1), self._letters.perms, now() + _WARM_UP_SECONDS
        element = unmoved(len(perms[0]))
        while now() < until:
            for _ in range(_WARM_UP_MOVES):
                follow_with(element, perms[chance.below(len(perms))], element)
            deadline = now() + _WARM_UP_SHARE * _WARM_UP_SECONDS
            self._pass(element, deadline, deadline + _WARM_UP_GRACE, ENDLESS)
