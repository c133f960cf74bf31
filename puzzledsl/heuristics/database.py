"""What iterative deepening asks of a source of lower bounds."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.branches import Branch, MoveTree, Wanted
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.depth_first import DepthFirst


class Database(ABC):
    """One serves many threads and many states. By default, an option is an edge of the tree."""

    @abstractmethod
    def first_length(self, start: Branch) -> int:
        """No solution is shorter."""

    @abstractmethod
    def work(self, length: int) -> float:
        """Roughly how many states a search of this length visits."""

    @abstractmethod
    def problem(self, tree: MoveTree, branch: Branch, wanted: Wanted) -> Any:
        """For the depth-first search."""

    def prepare(self, length: int, budget: Budget) -> None:  # noqa: B027
        """Get ready for a search of this length."""

    def search(self, tree: MoveTree, branch: Branch, wanted: Wanted) -> DepthFirst:
        shape = wanted.length - len(branch.word), int(np.diff(tree.edges.start).max())
        return DepthFirst(self.problem(tree, branch, wanted), 1, shape, tuning.FOUND_ROOM)

    def word(self, tree: MoveTree, path: list[int]) -> Word:
        word: Word = tree.edges.letter[path].tolist()
        return word

    def visited(self, search: DepthFirst) -> int:
        """The states that a search has looked at so far."""
        return search.steps // 2
