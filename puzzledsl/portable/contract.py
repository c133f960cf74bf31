"""What the parts of an exported solver are to each other. A move is its number in the rules."""

from __future__ import annotations

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.host import Ints


class Unsolvable(ValueError):
    """No sequence of moves reaches the goal."""


class OutOfTime(RuntimeError):
    """The time or the memory ended before there was an answer. The state may still be solvable."""


class Rules:
    """One puzzle or level, on which every answer is replayed. A state is a cell for each slot."""

    def after(self, cells: Ints, move: int) -> Ints | None:
        """None where the move is not legal."""
        raise NotImplementedError

    def is_solved(self, cells: Ints) -> bool:
        raise NotImplementedError

    def move_count(self) -> int:
        raise NotImplementedError

    def name_of(self, move: int) -> str:
        raise NotImplementedError

    def cost_of(self, move: int) -> int:
        raise NotImplementedError

    def text_of(self, cells: Ints) -> str:
        raise NotImplementedError

    def played(self, cells: Ints, text: str) -> Ints:
        """The state after moves that a user has typed. Raises ValueError."""
        raise NotImplementedError


class Start:
    def __init__(self, rules: Rules, cells: Ints) -> None:
        self.rules = rules
        self.cells = cells


class Reader:
    """Data from which the rules are made."""

    def read(self, text: str | None) -> Start:
        """A state or a level; without text, the one that `apply` begins at. Raises ValueError."""
        raise NotImplementedError


class Search:
    """A step that is ready."""

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        """Moves that solve an unsolved state; None if it finds none that cost less than so much.

        While there is nothing to beat, it may pass the deadline to find a first answer.
        It raises Unsolvable only with a proof.
        """
        raise NotImplementedError

    def is_shortest(self) -> bool:
        """Are its answers the cheapest that there are?"""
        return False


class Step:
    """The data of one algorithm."""

    def prepared(self) -> Search:
        """This builds the tables that the file does not carry."""
        raise NotImplementedError


class ScrambleWish:
    def __init__(
        self,
        chance: Chance,
        at_least: int,
        goal: str | None,
        notation: str | None,
        deadline: float,
        solve_seconds: float,
    ) -> None:
        self.chance = chance
        self.at_least = at_least  # The state has to need so many moves.
        self.goal = goal  # It has to meet the goal of this name.
        self.notation = notation
        self.deadline = deadline
        self.solve_seconds = solve_seconds  # Each state that is drawn is solved for so long.


class Scrambler:
    """The data from which random states are drawn."""

    def moves(self, rules: Rules, solver: Search, wish: ScrambleWish) -> list[str]:
        """They lead from the goal to a uniformly random state of the kind that is wished for."""
        raise NotImplementedError
