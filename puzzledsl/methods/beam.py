"""Beam search on additive pattern databases: short solutions, if not the shortest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.branches import Branch
from puzzledsl.groups.space import Space
from puzzledsl.heuristics.additive import Patterns
from puzzledsl.heuristics.additive_search import AdditiveScores, boards_for
from puzzledsl.methods.base import Found, Task
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import run_together
from puzzledsl.search.beam import Beam


@dataclass(frozen=True)
class BeamMethod:
    patterns: Patterns

    @property
    def groups(self) -> int:
        return len(self.patterns.readings.table_start) - 2

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        """Each thread runs ever wider beams.

        On a large board one beam for all pieces loses its way, so some threads place a few groups
        at a time, blind to the rest.
        """
        words: list[Word] = []
        groups, few = self.groups, tuning.FEW_GROUPS
        state_bytes = 1000 + 4 * task.space.size + 16 * groups + 8 * min(to_beat, 2000)
        most = min(tuning.MOST_WIDTH, budget.memory // budget.threads // state_bytes)

        def widen(thread: int) -> Iterator[None]:
            width = tuning.FIRST_WIDTH * (2 + thread) // 2
            is_whole = groups <= few or (thread % 2 and groups <= 3 * few)
            stride = groups if is_whole else 2 + thread % 3
            while width >= tuning.FIRST_WIDTH and not budget.spent():
                began, longest = budget.now(), min([to_beat, *map(len, words)])
                word: Word = []
                for focus in (*range(stride, groups - 2, stride), groups):
                    leg = _Leg(task, self._scores(task, word, focus, width), focus == groups)
                    yield from leg.run(longest - len(word), budget)
                    if leg.word is None:
                        break
                    word += leg.word
                else:
                    words.append(word)
                fitting = width * 0.8 * budget.left() / max(budget.now() - began, 1e-4)
                wider = int(min(most, fitting if fitting < 40 * width else 12 * width))
                width = wider if wider != width else 0

        run_together(widen(thread) for thread in range(budget.threads))
        return task.found([("beam", min(words, key=len))]) if words else None

    def check(self, space: Space) -> None:
        self.patterns.check(space)

    def _scores(self, task: Task, word: Word, focus: int, width: int) -> AdditiveScores:
        """From the state after the word, for the first `focus` groups of pieces."""
        space, readings, keys = task.space, self.patterns.readings, task.space.piece_keys
        if focus < self.groups:  # the others join the left-out pieces
            seen = readings.group[0] < focus
            group = np.where(seen, readings.group[:1], self.groups).astype(np.int32)
            starts = readings.table_start.copy()
            starts[focus:-1] = starts[-2]
            weight = readings.weight[:1] * seen[:, None]
            readings = readings._replace(group=group, weight=weight, table_start=starts)
            keys = keys * seen[:, None]
        element = space.alphabet.perm(word)[task.solvable]
        start = Branch(word, space.after(task.position, word).shape, 0, element)
        scores = AdditiveScores(
            boards_for(space, readings, start, 2 * width),
            space.alphabet.inverse,
            keys,
            np.empty(2 * width, np.int32),
            np.empty(2 * width, np.uint64),
            np.empty(2 * width, np.int16),
        )
        scores.score[0] = readings.tables[scores.boards.entry[0]].sum()
        scores.key[0] = width
        scores.letter[0] = -1
        return scores


class _Leg:
    """One beam search, to a score of 0. The last leg must also reach the goal's shape."""

    def __init__(self, task: Task, scores: AdditiveScores, is_last: bool) -> None:
        self._edges, self._scores, self._is_last = task.space.graph.forward, scores, is_last
        self.word: Word | None = None

    def run(self, longest: int, budget: Budget) -> Iterator[None]:
        scores, boards = self._scores, self._scores.boards
        width, fanout = len(scores.key) // 2, int(np.diff(self._edges.start).max())
        beam = Beam(scores, width, fanout, 255 * boards.entry[0].size)
        longest = min(longest, 10 * int(scores.score[0]) + 200)
        while scores.score[beam.best_row] or (self._is_last and boards.shape[beam.best_row]):
            beam.advance(width)
            budget.spend((100 + beam.size) * fanout * 15, tuning.BEAM_PACE)
            if beam.size == 0 or beam.depth >= longest or budget.spent():
                return
            yield
        self.word = self._edges.letter[beam.path(beam.depth)].tolist()
