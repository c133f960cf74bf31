"""Solve a state by stages: choose the views to start from, and share them among the threads.

A *view* is a state whose solution gives one of the original: its inverse, its image under a
symmetry, or the state with a *pre-move*, which the answer pays for at its end. Each view meets the
subgroups differently, so more views give shorter answers.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from puzzledsl.contract import Allowance
from puzzledsl.estimates.on_group.coset import Portion
from puzzledsl.methods.on_group import GroupAlgorithm
from puzzledsl.methods.stages import wording
from puzzledsl.methods.stages.attempt import Attempt
from puzzledsl.methods.stages.interleave import interleave
from puzzledsl.methods.stages.passes import Passes
from puzzledsl.methods.stages.stage import Route, premoves
from puzzledsl.methods.task import Found, Task
from puzzledsl.portable.words import WordFinder
from puzzledsl.program.setting import Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import run_together
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.symmetry import View

# A solve with less time than this uses one thread, since starting others would take too long.
THREADED_SECONDS = 0.002


@dataclass(frozen=True)
class StageAlgorithm(GroupAlgorithm):
    name = "stages"
    purpose = "searches from each subgroup or partial goal into the next"

    routes: tuple[Route, ...]  # All are tried, and the shortest answer wins.

    @property
    def needs_long_trials(self) -> bool:
        """A stage that a beam leads seldom ends in a short time."""
        return any(stage.handover for route in self.routes for stage in route.stages)

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        best: Found | None = None
        for number, route in enumerate(self.routes):
            limit = min(to_beat, len(best.word)) if best else to_beat
            share = budget.share(1 / (len(self.routes) - number))
            best = _follow(route, task, share, limit) or best
        return best

    def method_text(self, setting: Setting) -> str:
        return wording.method_text(setting.group.space, setting.locator, self.routes[0].stages)

    def achievements(self, setting: Setting) -> dict[str, str]:
        stages = [stage for route in self.routes for stage in route.stages[:-1]]
        return wording.aims(stages, setting.group.space, setting.puzzle)

    def word_finder(self, setting: Setting, allowance: Allowance) -> WordFinder | None:
        from puzzledsl.methods.stages import export

        route = next(filter(export.is_portable, self.routes), None)
        return export.exported(route, setting.group.space, allowance).stages if route else None

    def check_tables(self, space: GroupSpace) -> None:
        for route in self.routes:
            route.symmetries.check(space)
            for number, stage in enumerate(route.stages):
                stage.check(space)
                arrays.require(stage.coordinates or number == 0, "only a first stage reads shapes")


def _follow(route: Route, task: Task, budget: Budget, to_beat: int) -> Found | None:
    if task.element is None or not route.stages:
        return None
    views, attempt = _views(route, task), Attempt(task, route.stages, route.grace, to_beat)
    threads = budget.threads if budget.left() > THREADED_SECONDS else 1
    if len(views) >= threads:
        shares = [(views[thread::threads], Portion()) for thread in range(threads)]
    else:
        shares = [(views, Portion(thread, threads)) for thread in range(threads)]
    budget = replace(budget, memory=budget.memory // threads)
    if len(route.stages) == 2 and not any(stage.handover for stage in route.stages):
        run_together(interleave(attempt, own, portion, budget) for own, portion in shares)
    else:
        passes = Passes(attempt)
        run_together(passes.repeat(own, portion.number, budget) for own, portion in shares)
    return attempt.best


def _views(route: Route, task: Task) -> list[View]:
    """List the views that the route allows. A user who asks for the steps gets no inverse."""
    space, is_free = task.space, route.free and not task.literal
    views = route.symmetries.views(space, task.solvable, is_free)
    if not is_free:
        return views[:1] if route.free else views
    early = premoves(route, space, len(views))
    return views + [view.with_premove(space, letter) for letter in early for view in views]
