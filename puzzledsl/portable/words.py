"""What an algorithm on a group is given, and what it gives back. The terms are the engine's."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints


@dataclass
class Letters:
    """The distinct effects of the moves. A permutation `p` sends point x to `p[x]`."""

    perms: list[Ints]
    inverse: Ints
    spellings: list[Ints]  # Each letter is played as these real ones.


class Placed:
    """A solvable state, as the group sees it."""

    def __init__(self, shape: int, colours: Ints, element: Ints) -> None:
        self.shape = shape  # It is 0 for the goal's, and for a puzzle without conditions.
        self.colours = colours
        self.element = element  # For each point of the goal, this is where it is now.


class WordSearch:
    def find(self, placed: Placed, deadline: float, to_beat: float) -> list[int] | None:
        """Letters that solve the state; None if it finds none with fewer moves than `to_beat`.

        While there is nothing to beat, it may pass the deadline to find a first answer.
        """
        raise NotImplementedError

    def is_shortest(self) -> bool:
        return False


class WordFinder:
    """The data of one algorithm on a group."""

    def prepared(self, letters: Letters) -> WordSearch:
        raise NotImplementedError
