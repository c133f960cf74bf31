"""The runner of an exported solver: it reads a state, runs the steps, and replays the answer."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.contract import OutOfTime, Reader, Scrambler, Search, Start, Step
from puzzledsl.portable.host import ENDLESS, now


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

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        if start.rules.is_solved(start.cells):
            return []
        best: list[int] | None = None
        for search in self._searches:
            moves = search.solve(start, deadline, to_beat)
            if moves is None:
                continue
            cost = _replayed_cost(start, moves)
            if cost < to_beat:
                best, to_beat = moves, cost
            if search.is_shortest():
                break
        return best

    def is_shortest(self) -> bool:
        return all(search.is_shortest() for search in self._searches)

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

    def scramble(self, seed: int | None, at_least: int, seconds: float | None) -> list[str]:
        scrambler = self._solver.scrambler
        if scrambler is None:
            raise ValueError(self._solver.no_scrambles)
        if seed is not None and not (seed >= 0 and seed % 1 == 0):
            raise ValueError("the seed is a whole number, 0 or more")
        return scrambler.moves(Chance(seed), self, at_least, self._deadline(seconds))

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
