"""The one place where a method is chosen.

The planner takes the registry's entries that fit the puzzle, and sorts them into rounds: each exact
method by itself, and then the others by how well they suit its size. The first round in which
anything can be built decides, and its rivals meet in a trial. The winner outlines the program.

Within an allowance, a method counts as built only once its file fits (fitting.py).

Callers only pass on what the user asked (recipes.py). One case never gets here: the command line
first tries `compiling.search_near` on a single state, since that may make any method needless.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property

from puzzledsl.contract import Recipe, Summary
from puzzledsl.errors import OutOfBudget, PuzzleError, listed, suggestion
from puzzledsl.planning import registry
from puzzledsl.planning.analysis import Analysis
from puzzledsl.planning.contest import Built, Contest
from puzzledsl.planning.entry import Candidate, Entry, Round
from puzzledsl.planning.fitting import Fitted, NotPortable, Scales, TooLarge, bare_size, fitted
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.trials import Trials
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.steps import Program

# A group that gives a first answer takes at most this share of a .solver file's allowance.
GUIDE_BYTES_SHARE = 0.5


def plan(analysis: Analysis, recipe: Recipe, scales: Scales | None = None) -> Program:
    outline, summary = Planner(analysis, recipe, scales).choose()
    return outline.program(summary)


class Planner:
    def __init__(self, analysis: Analysis, recipe: Recipe, scales: Scales | None = None) -> None:
        """A recipe with an allowance needs the scales."""
        self.entries = registry.entries_for(analysis.puzzle)
        named = (entry for entry in self.entries if entry.name == recipe.method and entry.focus)
        focus = next((entry.focus for entry in named), None)
        self.shop = Workshop(analysis, recipe, cache(self._guide), focus)
        self.rejected: dict[str, str] = {}  # By name, why each method is not the one.
        self._failure: OutOfBudget | None = None  # Of the last that could not be built.
        self._scales = scales if recipe.allowance else None
        self._fitted: dict[Entry, Fitted] = {}
        self._too_large: dict[str, int] = {}  # By name, the least bytes that a method took.

    def choose(self) -> tuple[Outline, Summary]:
        rounds = self.rounds()
        for rivals in rounds:
            built = self._build(rivals)
            if built and len(rivals) > 1:
                built = Contest(built, self._trials, self.rejected).survivors()
            if len(built) > 1:
                contest = Contest(built, self._trials, self.rejected)
                entry, own = contest.winner(may_share=self._scales is None)
            elif built:
                ((entry, own),) = built.items()
            else:
                continue
            beaten = [built[other] for other in built if other is not entry]
            return self._finish(entry, own, beaten, rounds)
        if self._too_large:
            raise self._no_room()
        is_out_of_budget = self._failure and not isinstance(self._failure, NotPortable)
        if self.shop.is_for_export and self.rejected and not is_out_of_budget:
            reasons = "; ".join(
                f"not by {name}, since {why}" for name, why in self.rejected.items()
            )
            raise NotPortable(f"{self.shop.puzzle.name} cannot be exported: {reasons}")
        raise self._failure or self._refusal()

    def rounds(self) -> Iterator[list[Entry]]:
        """The rivals of each round. A later round is not looked at until it is asked for."""
        if self.shop.is_asked:
            yield from ([entry] for entry in self._named() if self._may_try(entry))
            return
        automatic = [entry for entry in self.entries if entry.is_automatic]
        yield from ([entry] for entry in automatic if entry.is_exact and self._may_try(entry))
        by_round: dict[Round, list[Entry]] = defaultdict(list)
        for entry in automatic:
            if not entry.is_exact and self._may_try(entry):
                by_round[entry.round(self.shop)].append(entry)
        guests = by_round.pop(Round.GUEST, [])
        for number in sorted(by_round):
            yield [*guests, *by_round[number]]
            guests = []

    def _named(self) -> list[Entry]:
        name, puzzle = self.shop.recipe.method, self.shop.puzzle
        if not (named := [entry for entry in self.entries if entry.name == name]):
            known = list(dict.fromkeys(["auto", *(entry.name for entry in self.entries)]))
            hint = suggestion(name, known) or f"; there are {', '.join(known)}"
            raise PuzzleError(f"{puzzle.name} has no method '{name}'{hint}")
        is_declared = any(method.name == name for method in puzzle.methods)
        return named[:1] if is_declared else named

    def _may_try(self, entry: Entry) -> bool:
        if entry.misfit(self.shop):
            return False
        reason = self._export_obstacle(entry) or entry.obstacle(self.shop)
        if not (reason or self.shop.is_asked):
            reason = entry.objection(self.shop)
        if reason:
            self.rejected[entry.name] = reason
        return not reason

    def _export_obstacle(self, entry: Entry) -> str | None:
        if not self.shop.is_for_export:
            return None
        return entry.export_obstacle(self.shop) if entry.is_portable else "it has no exported form"

    def _no_room(self) -> OutOfBudget:
        allowance = self.shop.recipe.allowance
        assert allowance
        name, size = min(self._too_large.items(), key=lambda pair: pair[1])
        return OutOfBudget(
            f"no solver of {self.shop.puzzle.name} fits in {allowance.size:,} bytes; "
            f"the smallest that was built, by {name}, needs {math.ceil(size / 1000 + 0.1)}K"
        )

    def _refusal(self) -> PuzzleError:
        """The method that was asked for does not apply."""
        shop, name = self.shop, self.shop.recipe.method
        opening = f"the method '{name}' does not apply to {shop.puzzle.name}"
        if name in self.rejected:
            return PuzzleError(f"{opening}: {self.rejected[name]}")
        fitting = (entry.name for entry in self.entries if not entry.misfit(shop))
        names = listed(["auto", *sorted(set(fitting))])
        return PuzzleError(f"{opening}: {self._named()[-1].misfit(shop)}; its methods are {names}")

    def _build(self, rivals: list[Entry]) -> Built:
        """Those that can be built, and are worth it."""
        built: Built = {}
        unrivalled = ""
        for entry in rivals:
            if unrivalled:
                self.rejected[entry.name] = unrivalled
                continue
            try:
                built[entry] = self._candidate(entry, is_last=entry is rivals[-1])
                unrivalled = built[entry].unrivalled
            except OutOfBudget as error:
                self.rejected[entry.name], self._failure = str(error), error
                if isinstance(error, TooLarge):
                    self._too_large[entry.name] = error.size
        if self._scales:
            return built
        for entry, own in list(built.items()):
            others = [each for each in built.values() if each is not own]
            built[entry] = entry.refined(self.shop, own, others)
        return built

    def _candidate(self, entry: Entry, is_last: bool) -> Candidate:
        if self._scales is None:
            return entry.build(self.shop, is_last)
        if entry.is_scalable and self._is_hopeless:  # The others tell sooner what size would do.
            raise OutOfBudget("the size leaves no room for tables")
        self._fitted[entry] = fitted(entry, self.shop, self._scales, is_last)
        return self._fitted[entry].own

    @cached_property
    def _is_hopeless(self) -> bool:
        allowance = self.shop.recipe.allowance
        assert allowance and self._scales
        return bare_size(allowance, self._scales) > allowance.size

    def _trials(self, entry: Entry) -> Trials:
        return (self._fitted[entry].shop if entry in self._fitted else self.shop).trials

    def _finish(
        self, entry: Entry, own: Candidate, beaten: list[Candidate], later: Iterator[list[Entry]]
    ) -> tuple[Outline, Summary]:
        """The winner's program, and what is said of it."""
        shop, weighed = self.shop, self._fitted.get(entry)
        own = own if weighed else entry.finished(shop, own)
        if own.main and own.is_tried and own.mean_length is None:
            mean = self._trials(entry).of(own.main).mean
            own = replace(own, mean_length=mean if mean < math.inf else None)
        outline = weighed.outline if weighed else entry.outline(shop, own, beaten)
        name = own.title or entry.title or entry.name
        why, rejected = own.why, {}
        if shop.is_asked:
            why, outline.always_proves = entry.why_if_asked or why, entry.always_proves
        elif entry.names_the_others:
            untried = (other.name for rivals in later for other in rivals)
            unneeded = dict.fromkeys(untried, f"it is only tried if {name} cannot be built")
            rejected = self.rejected | {n: unneeded[n] for n in unneeded if n not in self.rejected}
        rejected.pop(name, None)
        return outline, Summary(
            name,
            why,
            details=(*outline.details, *own.details),
            mean_length=own.mean_length,
            mean_is_exact=own.mean_is_exact,
            rejected=tuple(rejected.items()),
        )

    def _guide(self) -> Outline | None:
        """The program of the puzzle's group, where that does not see all the puzzle's demands."""
        analysis = self.shop.analysis
        if not analysis.demands or analysis.lack_of("group"):
            return None
        allowance = self.shop.recipe.allowance
        if allowance and not self.shop.is_for_export:
            allowance = replace(allowance, size=int(allowance.size * GUIDE_BYTES_SHARE))
        recipe = Recipe("macro" if self.shop.is_asked else "auto", allowance=allowance)
        try:
            outline, summary = Planner(analysis.plain, recipe, self._scales).choose()
        except OutOfBudget:  # The methods on the rules then have to find the first answer too.
            return None
        unseen = "the other solved states" if "goal condition" in analysis.demands else "the costs"
        outline.details = (f"a first answer by {summary.method}, which does not see {unseen}",)
        return outline if outline.group else None
