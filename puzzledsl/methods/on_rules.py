"""The algorithms that need nothing but a puzzle's rules: a look-up and a beam.

They honour costs and a goal that is a condition. The exhaustive searches are in exhaustive/.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from puzzledsl import proofs, tuning
from puzzledsl.contract import Allowance, Answer
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.widening import Best
from puzzledsl.spaces import paths
from puzzledsl.spaces.rules.playing import until_solved
from puzzledsl.spaces.rules.projections import HOPELESS, bound_of

if TYPE_CHECKING:
    from puzzledsl.estimates.on_rules.beam import RulesBeam
    from puzzledsl.portable.contract import Step


class KnownDistances:
    """The program's table of distances, or a complete one once a search has made it."""

    def __init__(self, setting: Setting) -> None:
        self.table = setting.rule_tables.distances


@dataclass(frozen=True)
class LookUp(Algorithm):
    name = "look-up"
    purpose = "reads a bound from the tables, and an answer if one move leads into them"

    def improve(self, job: Job, budget: Budget) -> bool:
        puzzle, space, tables = job.puzzle, job.setting.rule_space, job.setting.rule_tables
        if not job.is_covered:
            return False
        if tables.projections is not None:
            if (estimate := bound_of(tables.projections, job.cells)) == HOPELESS:
                raise proofs.exhausted()
            job.prove(proofs.estimated(estimate))
        if (table := job.setting.kept(KnownDistances).table) is None:
            return False
        is_settled = table.settles(space.key(job.cells), is_start=job.cells == puzzle.initial)
        if (total := paths.least_total(space, job.cells, table.distance)) is None:
            if is_settled:
                raise proofs.exhausted()
            job.prove(proofs.none_within(table.reach))
            return False
        is_least = is_settled or total <= table.reach
        bound = proofs.at_distance(total) if is_least else proofs.none_within(table.reach)
        job.offer(Answer(paths.descend(space, job.cells, total, table.distance), bound))
        return True

    def portable(self, setting: Setting, allowance: Allowance) -> Step | None:
        from puzzledsl.exporting.distance_tables import rule_table_step

        table = setting.rule_tables.distances
        return rule_table_step(setting.rule_space, table) if table else None


@dataclass(frozen=True)
class ProjectedBeam(Algorithm):
    """A beam search whose score is the distances in projections onto a few slots."""

    purpose = "keeps the states that the projections score lowest, until one is near the goal"
    is_erratic = True

    stops_at_first: bool = False  # Then it widens only until it has any answer.

    @property
    def name(self) -> str:
        return "narrow beam on the rules" if self.stops_at_first else "beam on the rules"

    def improve(self, job: Job, budget: Budget) -> bool:
        if not job.is_covered:
            return False
        best = Best(enough=job.bound) if job.best is None else Best(int(job.cost), job.bound)
        widths = (tuning.FIRST_WIDTH, tuning.MOST_WIDTH) if self.stops_at_first else None
        if budget.left() == math.inf:
            budget = budget.share(1, tuning.PATIENCE)
        job.setting.kept(_beam).improve(job.cells, best, budget, widths)
        if best.options is not None:
            job.offer(Answer(until_solved(job.puzzle, job.cells, best.options)))
        return best.options is not None

    def check(self, setting: Setting) -> None:
        arrays.require(setting.rule_tables.projections is not None, "a beam has no score")


def _beam(setting: Setting) -> RulesBeam:
    from puzzledsl.estimates.on_rules.beam import RulesBeam  # A look-up starts sooner without it.

    tables = setting.rule_tables
    assert tables.projections is not None
    return RulesBeam(setting.rule_space, tables.projections, tables.distances)
