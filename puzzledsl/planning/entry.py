"""What a method has to tell the planner."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum

from puzzledsl.contract import Structure
from puzzledsl.estimates.on_group.folded import FoldedTable
from puzzledsl.planning.analysis import Demand
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.rule_workshop import Focus
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.setting import GroupTables

EVERYTHING = frozenset[Demand](("costs", "goal condition", "repeats"))

_UNHONOURED: dict[Demand, str] = {
    "costs": "it counts moves, and would not honour their costs",
    "goal condition": "it leads to one state, and the goal is a condition",
    "repeats": "it takes each move as one step, and some move repeats",
}


class Round(IntEnum):
    """The first round in which any method can be built decides. Its rivals meet in a trial."""

    GUEST = 0  # A registered method joins whichever round comes first.
    MADE_FOR_IT = 1
    CONTEST = 2
    RESERVE = 3
    LAST = 4


@dataclass(frozen=True)
class Candidate:
    """A method that has been built."""

    main: Algorithm | None  # What improves on the first answer; None if tables settle every state.
    why: str  # Why it is chosen, if it has no rival.
    details: tuple[str, ...] = ()
    mean_length: float | None = None  # If it is known without a trial.
    mean_is_exact: bool = False
    seconds: float | None = None  # For a state, if not the puzzle's usual time.
    title: str = ""  # What the summary calls it, if not what its entry says.
    is_tried: bool = True  # Is a trial worth its time, just to tell the mean length?
    is_sure: bool = False  # Is it the choice even if it fails a trial?
    unrivalled: str = ""  # Why no further rival is worth building, if none is.
    # The rest is handed on to the outline.
    first: Algorithm | None = None
    rival: Algorithm | None = None
    tables: GroupTables | None = None
    folded: FoldedTable | None = None


class Entry(ABC):
    """One method of the registry, for one structure. Several entries may share a name.

    The planner asks it these questions in turn, and each answer is a reason or None.

    misfit     It is not meant for such a puzzle. Nothing is then said of it.
    obstacle   It cannot be built, even if the user asks for it.
    objection  It is not worth building, so `auto` leaves it out.

    For an export, `export_obstacle` is asked as well.

    Then come `build`, `refined`, and for the winner `finished` and `outline`. `info` builds
    nothing, and uses `forecast`, `verdict` and `preview` instead.
    """

    name: str
    aim: str  # What it builds, in a few words.
    needs: Structure
    honours = frozenset[Demand]()
    is_exact = False  # If so, its answers need no trial, and it comes before all rounds.
    is_automatic = True  # Does `auto` consider it?
    is_listed = True  # Does `info` name it among the methods?
    is_portable = False  # Can its program be exported?
    is_scalable = False  # Does it make smaller tables for a smaller allowance?
    names_the_others = True  # Does its summary say why each other method was not chosen?
    always_proves = False  # If it is asked for, is every solve an optimal one?
    focus: Focus | None = None  # If it is asked for, this table on the rules gets the work.
    title = ""  # What a summary calls it, if not its name.
    why_if_asked = "it was asked for"  # If this is empty, the summary gives the candidate's reason.

    def misfit(self, shop: Workshop) -> str | None:
        """Why it is not meant for such a puzzle; None if it is."""
        analysis = shop.analysis
        if unhonoured := self.unhonoured(shop):
            return unhonoured
        if self.needs == "rules" and analysis.group_suffices:
            return "the methods of its group are stronger"
        return analysis.lack_of(self.needs)

    def unhonoured(self, shop: Workshop) -> str | None:
        """What the puzzle demands that it cannot give; None if there is no such thing."""
        demands = sorted(shop.analysis.demands - self.honours)
        return _UNHONOURED[demands[0]] if demands else None

    def obstacle(self, shop: Workshop) -> str | None:
        """Why it cannot be built for this puzzle, which it fits."""
        return None

    def export_obstacle(self, shop: Workshop) -> str | None:
        """Why it cannot be exported, if that is known before it is built."""
        if shop.puzzle.has_levels:
            return "its tables would serve only one level"
        return None

    def objection(self, shop: Workshop) -> str | None:
        """Why it is not worth building, unless the user asks for it."""
        return None

    def forecast(self, shop: Workshop, states: int | None) -> str | None:
        """For `info`, which has counted the states: why building it would fail."""
        return None

    def verdict(self, shop: Workshop) -> str:
        """What `info` says of it, if it has no obstacle."""
        return self.aim

    def round(self, shop: Workshop) -> Round:
        return Round.CONTEST

    @abstractmethod
    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        """Unless it `is_last`, a rival needs some of the time too.

        Raises OutOfBudget with the reason, if it does not fit or proves not to be worth finishing.
        """

    def refined(self, shop: Workshop, own: Candidate, rivals: list[Candidate]) -> Candidate:
        """With further work that only pays in view of its rivals."""
        return own

    def finished(self, shop: Workshop, own: Candidate) -> Candidate:
        """With further work that only pays once it has been chosen."""
        return own

    @abstractmethod
    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        """The program that runs it, once it has been chosen over the other candidates."""

    @abstractmethod
    def preview(self, shop: Workshop) -> Outline:
        """The same without building anything, for `info`."""
