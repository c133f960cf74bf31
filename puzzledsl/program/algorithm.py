"""What the runner asks of the algorithm of a step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, Protocol

from puzzledsl.contract import Allowance, Answer, MacroGrid, Query
from puzzledsl.model.puzzle import State
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.arrays import Ints, Keys, Letters, Points
from puzzledsl.runtime.budget import Budget

if TYPE_CHECKING:
    from puzzledsl.portable.contract import Step


class Bulk(Protocol):
    """Solves many states, given as rows of cells, in one call of a kernel."""

    def solve(self, states: Points, budget: Budget) -> tuple[Letters, Ints]:
        """Rows of moves, and their lengths; a negative length where it has no answer."""

    def solve_states(self, states: Sequence[State], budget: Budget) -> tuple[Letters, Ints] | None:
        """The same; None if some state has no answer."""

    def keys(self, states: Points) -> Keys:
        """The states' keys in the table round the goal."""


class Algorithm:
    """A frozen dataclass of plain data and arrays, so that it can be saved.

    Each overrides what it can do. By default it can do nothing.
    """

    is_erratic: ClassVar[bool] = False  # Does it lose more than others do in a short time?
    serves_like_goals: ClassVar[bool] = True  # Also a goal with the same pieces relabelled?
    has_parts: ClassVar[bool] = False  # Can it show the stages or macros of its answer?

    @property
    def name(self) -> str:
        """What steps call it. No two algorithms of one program have the same."""
        raise NotImplementedError

    @property
    def purpose(self) -> str:
        """What it does, for `info`."""
        raise NotImplementedError

    @property
    def is_complete(self) -> bool:
        """Does it answer every solvable state at once, so that nothing has to stand by for it?"""
        return False

    @property
    def needs_long_trials(self) -> bool:
        """Would a trial in a small part of a usual solve's time misjudge it?"""
        return False

    def improve(self, job: Job, budget: Budget) -> bool:
        """Offer the job answers and bounds. Did it find an answer of its own, however long?

        Raises Unsolvable if it proves that there is none.
        """
        return False

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        """The query's solutions in order of cost; None if it could not be sure to find them all.

        Raises Unsolvable, or Unfinished when the budget runs out.
        """
        return None

    def refute(self, job: Job) -> None:
        """Raise Unsolvable with the reason, if it can tell at once that the state is."""

    def check(self, setting: Setting) -> None:
        """Raise ValueError unless every number that a kernel uses as an index is in range."""

    def is_ready(self, setting: Setting, budget: Budget) -> bool:
        """Can it start without a compile?"""
        return True

    def grid(self, setting: Setting) -> MacroGrid | None:
        """Its macro table, for reading."""
        return None

    def method_text(self, setting: Setting) -> str | None:
        """Its stages as a `method` block of the language."""
        return None

    def bulk(self, setting: Setting) -> Bulk | None:
        """A quicker way to give its first answers for many states."""
        return None

    def portable(self, setting: Setting, allowance: Allowance) -> Step | None:
        """Itself as a step of an exported solver; None if it has no such form."""
        return None
