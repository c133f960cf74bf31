"""The steps of each kind of program. These functions say what a solve does, and in which order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from puzzledsl import tuning
from puzzledsl.contract import Allowance, Recipe, Summary
from puzzledsl.estimates.on_group.folded import FoldedTable
from puzzledsl.methods.deferred import Deferred
from puzzledsl.methods.exhaustive.steps import BriefSearch, FullSearch, PrunedSearch
from puzzledsl.methods.forward.steps import AStar, BlindSearch, GreedySearch
from puzzledsl.methods.invariants.algorithm import INVARIANT_SECONDS, InvariantCheck
from puzzledsl.methods.linear import LinearAlgebra
from puzzledsl.methods.on_rules import LookUp, ProjectedBeam
from puzzledsl.methods.optimal.steps import Glance, IterativeDeepening
from puzzledsl.methods.shortening.steps import RuleShortcuts, Shortcuts
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.setting import GroupTables, RuleTables
from puzzledsl.program.steps import Program, ProgramStep, Role

# Where answers are long, this share of the time is left for shortcuts.
POLISH_SHARE = 0.05
# A rival that did nearly as well in the trial gets this share, before the main algorithm.
RIVAL_SHARE = 0.4
# An algorithm that stands by gets so many seconds, even if the one before it has used all the time.
STANDBY_SECONDS = 0.05
# A search that may well end without an answer gets this share.
BRIEF_SHARE = 0.15
# A search for cheaper answers gets this share, before one for the cheapest.
GREEDY_SHARE = 0.5
# The group's algorithms get this share where they see neither the costs nor the goal's condition.
GUIDE_SHARE = 0.4


@dataclass
class Outline:
    """A program that is being put together."""

    seconds: float = 0.0
    group: GroupTables | None = None
    rules: RuleTables = field(default_factory=RuleTables)
    steps: list[ProgramStep] = field(default_factory=list)
    algorithms: dict[str, Algorithm] = field(default_factory=dict)
    details: tuple[str, ...] = ()  # For the summary, before the method's own.
    always_proves: bool = False
    allowance: Allowance | None = None  # What its algorithms were built for, once it is weighed.

    def add(self, role: Role, algorithm: Algorithm, **timing: Any) -> None:
        self.algorithms.setdefault(algorithm.name, algorithm)
        self.steps.append(ProgramStep(role, algorithm.name, **timing))

    def program(self, summary: Summary) -> Program:
        steps, algorithms = tuple(self.steps), tuple(self.algorithms.values())
        tables = self.group, self.rules
        return Program(summary, steps, algorithms, self.seconds, *tables, self.always_proves)


@dataclass(frozen=True)
class Unbuilt(Algorithm):
    """Stands for an algorithm in a program that is only shown."""

    title: str
    aim: str

    @classmethod
    def like(cls, kind: type[Algorithm], title: str | None = None) -> Unbuilt:
        return cls(title or str(kind.name), str(kind.purpose))

    @property
    def name(self) -> str:
        return self.title

    @property
    def purpose(self) -> str:
        return self.aim


@dataclass(frozen=True)
class Cast:
    """The algorithms of a program on a group."""

    first: Algorithm  # It answers every solvable state at once.
    main: Algorithm | None = None
    rival: Algorithm | None = None
    standby: Sequence[Algorithm] = ()
    is_long: bool = False  # Are the answers long enough to have shortcuts?
    table: FoldedTable | None = None  # For IDA*.
    glances: bool = True  # Does a solve look round the state first?


def on_group(cast: Cast, tables: GroupTables | None, seconds: float) -> Outline:
    outline = Outline(seconds, group=tables)
    # The group knows only the shapes that the goal leads to. A state behind a one-way latch has
    # another, and a partial goal may be met in others. Such states are left to the rules.
    without_group = Deferred(
        Recipe("optimal", without=("commuting", "group")), tuning.COUNTING_SECONDS
    )
    if cast.glances:
        outline.add("look", Glance(always_searches=seconds > 0))
    outline.add("first", cast.first, share=0.0)
    outline.add("last resort", without_group, grace=tuning.PATIENCE)
    outline.add("last resort", FullSearch(), grace=tuning.PATIENCE)
    if cast.rival:
        outline.add("improve", cast.rival, share=RIVAL_SHARE)
    if cast.main:
        share = 1 - POLISH_SHARE if cast.is_long else 1.0
        outline.add("improve", cast.main, share=share)
        for algorithm in cast.standby:
            outline.add("standby", algorithm, share=share, grace=STANDBY_SECONDS)
        outline.add("polish", Shortcuts())
    outline.add("prove", IterativeDeepening(cast.table))
    outline.add("prove", without_group)
    outline.add("prove", FullSearch())
    return outline


def by_group_table(tables: GroupTables) -> Outline:
    """For an export, whose glance has a table of all the group's states."""
    outline = Outline(group=tables)
    outline.add("look", Glance())
    return outline


def on_rules(
    tables: RuleTables,
    macros: Algorithm | None,
    *,
    has_beam: bool,
    main: Algorithm | None = None,
    guide: Outline | None = None,
    searches_forward: bool = False,
) -> Outline:
    """`guide` is a group's program that gives a first answer, and `main` one more algorithm."""
    outline = Outline(tuning.RULES_SECONDS if has_beam or main else 0.0, rules=tables)
    if guide:
        _follow(outline, guide)
    outline.add("look", LookUp())
    if macros:
        outline.add("first", macros)
    if macros or guide or has_beam:
        outline.add("look", BriefSearch(), share=BRIEF_SHARE)
    outline.add("last resort", InvariantCheck(), share=BRIEF_SHARE)
    a_star, greedy = AStar(has_rival=True), GreedySearch(has_rival=True)
    if searches_forward:
        outline.add("look", a_star, share=BRIEF_SHARE, seconds=BRIEF_SHARE * tuning.RULES_SECONDS)
        outline.add("last resort", greedy, share=BRIEF_SHARE, seconds=tuning.RULES_SECONDS)
    if main:
        outline.add("improve", main, share=0.5 if has_beam else 1 - POLISH_SHARE)
    if has_beam:
        outline.add("last resort", ProjectedBeam(stops_at_first=True), share=0.5)
    if searches_forward:
        outline.add("last resort", greedy, share=GREEDY_SHARE)
    outline.add("last resort", FullSearch())
    if has_beam:
        outline.add("improve", ProjectedBeam())
    else:
        outline.add("polish", RuleShortcuts())
    if macros:
        outline.add("prove", macros)
    if has_beam:
        outline.add("warm up", LookUp())
        outline.add("warm up", BriefSearch(), share=BRIEF_SHARE)
        if searches_forward:
            outline.add("warm up", a_star, share=BRIEF_SHARE, seconds=tuning.RULES_SECONDS)
        outline.add("warm up", InvariantCheck(), share=BRIEF_SHARE)
        outline.add("warm up", ProjectedBeam(), share=BRIEF_SHARE, seconds=tuning.RULES_SECONDS)
        outline.add("prove", InvariantCheck())
        if searches_forward:
            outline.add("prove", a_star)
        outline.add("prove", PrunedSearch())
    outline.add("prove", FullSearch())
    return outline


def _follow(outline: Outline, guide: Outline) -> None:
    """Take the group's own steps, with a part of the time. Its search can still refute a state."""
    outline.group, outline.seconds = guide.group, guide.seconds + tuning.RULES_SECONDS
    outline.details = guide.details
    for step in guide.steps:
        if step.role not in ("last resort", "prove"):
            outline.algorithms[step.algorithm] = guide.algorithms[step.algorithm]
            outline.steps.append(replace(step, share=step.share * GUIDE_SHARE))
    outline.add("prove", IterativeDeepening())


def by_macros_alone(tables: RuleTables, macros: Algorithm) -> Outline:
    """The macro table on variables as it stands; only what it cannot solve is searched."""
    outline = Outline(rules=tables)
    outline.add("first", macros)
    outline.add("last resort", FullSearch())
    outline.add("prove", macros)
    outline.add("prove", FullSearch())
    return outline


def by_equations() -> Outline:
    outline = Outline(seconds=math.inf)  # The algorithm knows best how long it needs.
    outline.add("improve", LinearAlgebra())
    outline.add("prove", LinearAlgebra())
    outline.add("prove", Deferred(Recipe("optimal", without=("commuting",))))
    outline.add("prove", FullSearch())
    return outline


def without_tables() -> Outline:
    """For a state that a brief search is known to settle."""
    outline = Outline()
    outline.add("look", BriefSearch())
    outline.add("last resort", FullSearch(), grace=tuning.PATIENCE)
    outline.add("warm up", BriefSearch())
    outline.add("prove", FullSearch())
    return outline


def by_invariants() -> Outline:
    """For a state that an invariant is known to rule out."""
    outline = Outline()
    for role in ("last resort", "prove"):
        outline.add(role, InvariantCheck())
        outline.add(role, FullSearch())
    return outline


def for_any_level() -> Outline:
    """For an export, which has no tables. The full search is for moves that are no actions."""
    outline = Outline(tuning.RULES_SECONDS)
    outline.add("improve", AStar())
    outline.add("last resort", FullSearch())
    return outline


def forward(otherwise: Algorithm | None = None) -> Outline:
    """For a game's level. `otherwise` is for one whose moves turn out to be no plain actions."""
    outline = Outline(tuning.RULES_SECONDS)
    outline.add("look", BlindSearch())
    outline.add("look", AStar(), share=BRIEF_SHARE, seconds=BRIEF_SHARE * tuning.RULES_SECONDS)
    outline.add("last resort", InvariantCheck(), share=BRIEF_SHARE)
    outline.add("last resort", GreedySearch())
    outline.add("warm up", BlindSearch())
    outline.add("warm up", AStar(), share=BRIEF_SHARE, seconds=5 * INVARIANT_SECONDS)
    outline.add("prove", InvariantCheck())
    outline.add("prove", AStar())
    if otherwise:
        outline.add("last resort", BriefSearch(), share=BRIEF_SHARE, seconds=tuning.RULES_SECONDS)
        outline.add("last resort", otherwise)
    outline.add("last resort", FullSearch())
    outline.add("improve", GreedySearch(), share=GREEDY_SHARE)
    outline.add("improve", AStar())
    outline.add("prove", FullSearch())
    return outline
