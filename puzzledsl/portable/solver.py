"""The runner of an exported solver: it reads a state, runs the steps, and replays the answer."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.contract import (
    OutOfTime,
    Reader,
    Scrambler,
    ScrambleWish,
    Search,
    Start,
    Step,
)
from puzzledsl.portable.host import ENDLESS, now

SCRAMBLING_SECONDS = 10  # A scramble is given up after so long, unless it is given a time.


@dataclass
class Solver:
    """All that an exported file carries."""

    reader: Reader
    steps: list[Step]  # Each gets the time that the earlier ones leave, and their answer to beat.
    scrambler: Scrambler | None
    no_scrambles: str  # Without a scrambler, this says why.
    seconds: float  # A solve takes so long, unless it is given a time.


class Runner(Search):
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._searches = [step.prepared() for step in solver.steps]
        self._has_proof = False

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        if start.rules.is_solved(start.cells):
            return []
        best: list[int] | None = None
        self._has_proof = False
        for search in self._searches:
            moves = search.solve(start, deadline, to_beat)
            if moves is None:
                continue
            cost = _replayed_cost(start, moves)
            if cost < to_beat:
                best, to_beat = moves, cost
            if search.is_shortest():
                self._has_proof = True
                break
        return best

    def is_shortest(self) -> bool:
        """This is of its latest answer, since it depends on the step that gave it."""
        return self._has_proof

    def solve_text(self, text: str, seconds: float | None) -> list[str]:
        deadline = self._deadline(seconds)
        start = self._solver.reader.read(text)
        moves = self.solve(start, deadline, ENDLESS)
        if moves is None:
            raise OutOfTime("no answer was found in the time")
        return [start.rules.name_of(move) for move in moves]

    def apply(self, moves: str, text: str | None) -> str:
        start = self._solver.reader.read(text)
        return start.rules.text_of(start.rules.played(start.cells, moves))

    def scramble(
        self,
        seed: int | None,
        at_least: int,
        seconds: float | None,
        goal: str | None,
        notation: str | None,
    ) -> list[str]:
        scrambler = self._solver.scrambler
        if scrambler is None:
            raise ValueError(self._solver.no_scrambles)
        if seed is not None and not (0 <= seed < 2**53 and seed % 1 == 0):
            raise ValueError("the seed is a whole number from 0 to 2**53 - 1")
        if not (at_least >= 0 and at_least % 1 == 0):
            raise ValueError("the least distance is a whole number, 0 or more")
        chance = Chance(None if seed is None else int(seed))
        deadline = self._deadline(SCRAMBLING_SECONDS if seconds is None else seconds)
        wish = ScrambleWish(chance, int(at_least), goal, notation, deadline, self._solver.seconds)
        return scrambler.moves(self._solver.reader.read(None).rules, self, wish)

    def _deadline(self, seconds: float | None) -> float:
        if seconds is not None and not seconds >= 0:
            raise ValueError("the time is a number of seconds, 0 or more")
        return now() + (self._solver.seconds if seconds is None else seconds)


def _replayed_cost(start: Start, moves: list[int]) -> int:
    rules = start.rules
    cells: list[int] | None = start.cells
    for move in moves:
        cells = None if cells is None else rules.after(cells, move)
    if cells is None or not rules.is_solved(cells):
        raise RuntimeError("the answer does not reach the goal: this file has been altered")
    return sum(rules.cost_of(move) for move in moves)
