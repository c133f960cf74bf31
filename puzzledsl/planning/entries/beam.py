"""The beam on a group: with pattern databases where pieces slide, and else with a chosen score."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from puzzledsl import tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.estimates.on_group import additive
from puzzledsl.estimates.on_group.terms import colour_count
from puzzledsl.methods.beam import BeamAlgorithm
from puzzledsl.planning import kernels
from puzzledsl.planning.entries.on_group import GroupEntry
from puzzledsl.planning.entry import Candidate, Round
from puzzledsl.planning.group_workshop import GroupWorkshop
from puzzledsl.planning.outline import Unbuilt
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.setting import GroupTables
from puzzledsl.runtime.budget import write_size

# A score has to remember a state for this share of the moves that a state needs.
LEAST_MEMORY = 0.45
# A score's tables have at most so many points times colours times moves.
SCORED_ENTRIES = 30_000_000
# A beam whose answers are within this factor of a lower bound gets no rival.
UNRIVALLED = 1.4
# A score is learned for so many seconds at most, on top of a usual compile's.
NETWORK_SECONDS = 20


def sliding_obstacle(group: GroupWorkshop) -> str | None:
    """Why the distances of groups of pieces do not add up."""
    if not group.locator.shape_solves(group.locator.watched_points()):
        return "the goal tells apart pieces that the conditions do not"
    return additive.obstacle(group.space, group.watched)


def score_objection(group: GroupWorkshop) -> str | None:
    """A score has to tell something of a state's future for a fair part of the way."""
    space = group.space
    if space.states == 1:
        return None
    if space.size * colour_count(space) * space.alphabet.real > SCORED_ENTRIES:
        return "the puzzle has too many pieces and moves for a score's tables"
    memory, least = group.derived.memory, group.derived.least_length
    if memory >= LEAST_MEMORY * least:
        return None
    return f"its scores forget a state in {memory:.1f} moves, and most need over {least:.0f}"


class BeamEntry(GroupEntry):
    name = "beam"
    aim = "a beam search on a score derived from the moves"
    is_scalable = True
    shown = Unbuilt.like(BeamAlgorithm)

    def verdict(self, shop: Workshop) -> str:
        return "tries scores derived from the moves, and one learned from random walks"


class SlidingBeam(BeamEntry):
    pattern_share = 0.4  # Of the compile's work, for the pattern databases.

    def misfit(self, shop: Workshop) -> str | None:
        return super().misfit(shop) or sliding_obstacle(shop.group)

    def round(self, shop: Workshop) -> Round:
        return Round.MADE_FOR_IT

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group = shop.group
        kernels.prepare("patterns")
        nearby, budget = group.small_nearby, group.budget.share(self.pattern_share)
        patterns = additive.build_patterns(group.space, group.watched, group.for_tables(budget))
        group.try_with(GroupTables(group.space, nearby, patterns=patterns))
        count, size = len(patterns.readings.table_start) - 2, patterns.readings.tables.nbytes
        why = "each move shifts one piece, so pattern databases add up"
        details = (f"{count} pattern databases of {write_size(size)} in all",)
        return Candidate(BeamAlgorithm(patterns), why, details, is_sure=True)

    def tables(self, shop: Workshop, own: Candidate) -> GroupTables:
        return shop.group.trials.setting.group


class ScoredBeam(BeamEntry):
    def misfit(self, shop: Workshop) -> str | None:
        if misfit := super().misfit(shop):
            return misfit
        return None if sliding_obstacle(shop.group) else "pattern databases make a better score"

    def objection(self, shop: Workshop) -> str | None:
        return score_objection(shop.group)

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group = shop.group
        kernels.prepare("scores")
        group.try_with(GroupTables(group.space, group.large_nearby, group.derived.estimate))
        group.trials.has_scores = True
        candidate = self._candidate(group, group.scoring.derived_beam())
        assert candidate.main
        if group.trials.of(candidate.main).mean <= UNRIVALLED * group.derived.estimate.mean:
            return replace(
                candidate, unrivalled="the beam's answers are close to a lower bound already"
            )
        return candidate

    def refined(self, shop: Workshop, own: Candidate, rivals: list[Candidate]) -> Candidate:
        """Training takes a while, so it is only tried where there is much to gain."""
        group = shop.group
        assert own.main
        means = [group.trials.of(rival.main).mean for rival in rivals if rival.main]
        if group.scoring.is_worth_learning(group.trials.of(own.main).mean, means):
            with suppress(OutOfBudget):
                learned = group.scoring.learned_beam(
                    group.beyond(NETWORK_SECONDS, tuning.STEP_SHARE)
                )
                return self._candidate(group, group.scoring.paired(own.main, learned))
        return own

    def tables(self, shop: Workshop, own: Candidate) -> GroupTables:
        return shop.group.trials.setting.group

    def _candidate(self, group: GroupWorkshop, beam: BeamAlgorithm) -> Candidate:
        assert beam.score
        why = "a score derived from the moves leads to the goal"
        seconds = max(group.usual_seconds, group.trials.of(beam).seconds)
        return Candidate(beam, why, (f"scored by {beam.score.name}",), seconds=seconds)
