"""The methods that solve the skeleton, for the method of cycles."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from puzzledsl import tuning
from puzzledsl.contract import Allowance
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.effort import stages_fit
from puzzledsl.methods.macro import learn
from puzzledsl.methods.macro.algorithm import MacroAlgorithm
from puzzledsl.methods.macro.order import korf_order
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.stages.route import find_routes, find_stages
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.planning import kernels
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.symmetry import Symmetries, find_symmetries

SKELETON_TABLE = 0.5, 3  # its answers only stand in until the skeleton's stages have one
SKELETON_MEMORY = 250 << 20  # larger tables would save a move or two in hundreds


def small_skeleton_methods(
    space: GroupSpace, budget: Budget, export: Allowance | None = None
) -> tuple[MacroAlgorithm | StageAlgorithm, ...]:
    """A macro table, which always answers, and stages if there are any that fit the export."""
    budget = replace(budget, memory=min(budget.memory // 2, SKELETON_MEMORY))
    symmetries = find_symmetries(space, space.goal, budget.share(*tuning.SYMMETRIES))
    stages = []
    with suppress(OutOfBudget):
        share = budget.share(tuning.STEP_SHARE)
        if stages_fit(space, budget) and export:
            stages = _exported_stages(space, symmetries, export, share)
        elif stages_fit(space, budget):
            stages = find_stages(space, symmetries, share, 1)[-1:]  # a beam would lack the time
    table = learn.learn(
        space, korf_order(space), budget.share(*SKELETON_TABLE), tuning.QUICK_STATES
    )
    return (MacroAlgorithm(table, symmetries), *stages)


def _exported_stages(
    space: GroupSpace, symmetries: Symmetries, export: Allowance, budget: Budget
) -> list[StageAlgorithm]:
    from puzzledsl.methods.cycles.export import skeleton_allowance
    from puzzledsl.methods.stages.fitting import portable_stages

    return portable_stages(space, symmetries, skeleton_allowance(export), budget)[:1]


def large_skeleton_methods(space: GroupSpace, budget: Budget) -> tuple[StageAlgorithm]:
    """Stages alone, since macros would be longer than cycles. Raises OutOfBudget."""
    kernels.prepare("beam stages")
    symmetries = find_symmetries(space, space.goal, budget.share(*tuning.SYMMETRIES))
    try:
        route = next(find_routes(space, symmetries, budget.share(tuning.LAST_SHARE)))
    except TooHard as error:
        raise OutOfBudget("some step is too large for its tables") from error
    return (StageAlgorithm((route,)),)
