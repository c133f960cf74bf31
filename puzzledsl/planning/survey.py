"""What is said of a puzzle without compiling it: its states, and what the planner would do."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from puzzledsl import tuning
from puzzledsl.contract import Distances, Facts, Recipe, Summary
from puzzledsl.errors import OutOfBudget
from puzzledsl.model.motions import Motion
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.analysis import Analysis
from puzzledsl.planning.entry import Entry
from puzzledsl.planning.group_census import GroupCensus
from puzzledsl.planning.planner import Planner
from puzzledsl.planning.rule_census import RuleCensus
from puzzledsl.planning.start_census import StartCensus
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.randomness import numpy_generator
from puzzledsl.spaces.groups.chain import QUIET

_WALK_HINT = "`scramble --walk N` takes a random walk of N moves instead, as does `random_walks`"


class Survey:
    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        self._puzzle, self._analysis = puzzle, Analysis(puzzle, budget)
        self._planner = Planner(self._analysis, Recipe())
        self._shop = self._planner.shop

    def random_states(self, seed: int | None) -> Iterator[Cells]:
        """Uniformly random solvable states, without end."""
        if self._analysis.lack_of("commuting"):
            try:
                yield from (self._group or self._census).random_states(seed)
            except OutOfBudget as error:
                cause = f"cannot draw uniformly from the solvable states: {error}"
                raise OutOfBudget(f"{cause}; {_WALK_HINT}") from None
        puzzle, translations = self._puzzle, self._analysis.equations.translations
        rng = numpy_generator(seed)
        while True:
            moves = translations.spell(rng.integers(translations.orders))
            yield puzzle.player.play(puzzle.home, (puzzle.moves[move] for move in moves))

    def distances(self, max_depth: int | None, from_start: bool = False) -> Distances[Cells]:
        """To the goal, of the states that a start leads to if there is one; or `from_start`."""
        group = None if self._puzzle.has_costs else self._group
        return (group or self._rules).distances(max_depth, from_start)

    def facts(self) -> Facts:
        group = self._group
        states = (group or self._census).count()
        dead_ends, cost, solutions = self._of_start(states)
        rounds = self._rounds(states)
        preview = rounds[0][0].preview(self._shop).program(Summary("", ""))
        return Facts(
            self._kind,
            states,
            group_order=group.space.chain.order if group else None,
            orbits=group.orbit_lines() if group else (),
            methods=self._methods(states),
            notes=tuple(self._group_notes(group) if group else self._rule_notes(states)),
            plan=tuple(_plan_line(rivals, number) for number, rivals in enumerate(rounds)),
            rejected=tuple(self._rejected.items()),
            program=preview.lines(),
            dead_ends=dead_ends,
            shortest_solutions=solutions,
            shortest_cost=cost,
        )

    def _of_start(self, states: int | None) -> tuple[int | None, int | None, int | None]:
        """The dead ends, and the cost and number of the shortest solutions.

        A large group's states are counted without being listed, and would take too long to list.
        """
        is_listable = states is not None and states <= tuning.TABLED_STATES
        if not self._puzzle.initial or (self._group and not is_listable):
            return None, None, None
        return None if states is None else self._start.dead_ends(), *self._start.shortest()

    @cached_property
    def _start(self) -> StartCensus:
        return StartCensus(self._puzzle, self._analysis.budget)

    @property
    def _census(self) -> RuleCensus | StartCensus:
        """To write out the rules of pushes and slides takes long on a large board."""
        puzzle = self._puzzle
        has_motions = any(isinstance(move.rules, Motion) for move in puzzle.moves)
        return self._start if has_motions and puzzle.initial and not puzzle.blocks else self._rules

    @cached_property
    def _rules(self) -> RuleCensus:
        return RuleCensus(self._shop.rules)

    @cached_property
    def _group(self) -> GroupCensus | None:
        """Costs change no count, but a condition makes the group's goal a narrower one."""
        analysis = self._analysis
        if self._puzzle.goal_condition is not None or analysis.lack_of("group"):
            return None
        return GroupCensus(analysis.group, self._rules, analysis.budget)

    @property
    def _rejected(self) -> dict[str, str]:
        return self._planner.rejected

    @property
    def _kind(self) -> str:
        if self._group:
            is_conditional = self._group.space.conditional
            return (
                "moves permute, but only when allowed"
                if is_conditional
                else "moves ignore the state"
            )
        if self._puzzle.blocks:
            return "blocks slide"
        only_variables = all(group.variable for group in self._puzzle.sets)
        return "moves rewrite variables" if only_variables else "moves form no group"

    def _rounds(self, states: int | None) -> list[list[Entry]]:
        """The planner's, without the methods that the count of states already rules out."""
        rounds = []
        for rivals in self._planner.rounds():
            forecasts = {entry: entry.forecast(self._shop, states) for entry in rivals}
            self._rejected.update({entry.name: why for entry, why in forecasts.items() if why})
            if hopeful := [entry for entry in rivals if not forecasts[entry]]:
                rounds.append(hopeful)
        return rounds

    def _methods(self, states: int | None) -> tuple[tuple[str, str], ...]:
        """For each name, the first entry that applies speaks, or else the last that does not."""
        verdicts: dict[str, str] = {}
        applying, shop = set(), self._shop
        for entry in self._planner.entries:
            if not entry.is_listed or entry.name in applying:
                continue
            misfit = entry.misfit(shop)
            if misfit and (entry.needs != "rules" or self._analysis.group_suffices):
                continue
            if reason := misfit or entry.obstacle(shop) or entry.forecast(shop, states):
                verdicts[entry.name] = f"does not apply: {reason}"
            else:
                verdicts[entry.name] = entry.verdict(self._shop)
                applying.add(entry.name)
        return tuple(verdicts.items())

    def _group_notes(self, group: GroupCensus) -> Iterator[str]:
        if group.space.conditional:
            shapes = group.space.graph.size
            yield f"{shapes:,} shapes; the group is of the ways from the goal's back to it"
        yield f"the group's order is by a randomised method, wrong with a chance under 2^-{QUIET}"

    def _rule_notes(self, states: int | None) -> Iterator[str]:
        rules = self._shop.rules
        if states is None and not self._puzzle.initial:
            yield "the solvable states are too many to list, and no macro table counts them"
        if rules.space.like_blocks:
            yield "blocks of one shape count as alike, unless the goal tells them apart"
        if rules.macros and not rules.macros.decisive:
            yield "the macros may not solve every solvable state; the others are searched"


def _plan_line(rivals: list[Entry], number: int) -> str:
    text = "; or ".join(f"{entry.name}, {entry.aim}" for entry in rivals)
    if len(rivals) > 1:
        text += "; whichever is shorter on trial states"
    return f"failing that, {text}" if number else text
