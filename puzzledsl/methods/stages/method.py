"""Solving through a chain of stages: a quick pass, then passes with wider beams."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.space import Space
from puzzledsl.groups.symmetry import Symmetries, View
from puzzledsl.heuristics.coset import HOPELESS, Frontier
from puzzledsl.methods.base import Found, Part, Task
from puzzledsl.methods.stages.approach import Approach, Effort, approach, state_steps, widest
from puzzledsl.methods.stages.frontier import first_frontier
from puzzledsl.methods.stages.search import StageSearch
from puzzledsl.methods.stages.stage import CompiledStage
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import run_together


@dataclass(frozen=True)
class Route:
    stages: tuple[CompiledStage, ...]
    symmetries: Symmetries  # those under which the stages differ
    free: bool = True  # may the inverse state be solved instead?
    grace: float = 0.0  # seconds that the first pass may overrun, to answer by these stages at all


@dataclass(frozen=True)
class StageMethod:
    routes: tuple[Route, ...]  # alternatives

    @property
    def has_beams(self) -> bool:
        return any(stage.handover for route in self.routes for stage in route.stages)

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        best: Found | None = None
        for number, route in enumerate(self.routes):
            limit = min(to_beat, len(best.word)) if best else to_beat
            share = budget.share(1 / (len(self.routes) - number))
            best = _Passes(task, route, limit).run(share) or best
        return best

    def check(self, space: Space) -> None:
        for route in self.routes:
            route.symmetries.check(space)
            for number, stage in enumerate(route.stages):
                stage.check(space)
                arrays.require(stage.coordinates or number == 0, "only a first stage reads shapes")


class _Passes:
    def __init__(self, task: Task, route: Route, to_beat: int) -> None:
        self._task, self._route, self._to_beat = task, route, to_beat
        self._best: Found | None = None
        self._last_weight = 1.0  # the last stage's share of the time, beside another stage's
        self._least_width = tuning.FIRST_WIDTH  # it grows, or a lost pass might repeat itself
        self._paces: dict[int, float] = {}  # of each stage's beam, as last measured
        self._marks = arrays.colour_keys(task.space.goal)

    def run(self, budget: Budget) -> Found | None:
        task, route = self._task, self._route
        if task.element is None or not route.stages:
            return None
        views = route.symmetries.views(task.space, task.element, route.free and not task.literal)
        if task.literal and route.free:
            views = views[:1]
        if route.free and not task.literal:
            views += self._with_premoves(views)
        threads = budget.threads if budget.left() > 0.002 else 1
        shares = [views[t::threads] if len(views) >= threads else views for t in range(threads)]
        budget = replace(budget, memory=budget.memory // threads)
        lanes = 1 if len(views) >= threads else threads  # of threads that have the same views
        is_pair = len(route.stages) == 2 and not any(stage.handover for stage in route.stages)
        run_together(
            self._interleave(share, (thread % lanes, lanes), budget)
            if is_pair
            else self._repeat(share, thread % lanes, budget)
            for thread, share in enumerate(shares)
        )
        return self._best

    def _with_premoves(self, views: list[View]) -> list[View]:
        """Further starts, which reach the first subgroup in other ways."""
        space, first = self._task.space, self._route.stages[0]
        if space.conditional or not space.distinct or len(self._route.stages) < 2:
            return []
        leaving = np.flatnonzero(~first.tables.inside)
        return [view.with_premove(space, first.words[g][0]) for g in leaving for view in views]

    def _patient(self, budget: Budget) -> Budget:
        """For a first answer."""
        grace = min(tuning.FOUND_GRACE * budget.left(), tuning.FOUND_GRACE_SECONDS)
        grace = tuning.STEPS_GRACE if self._task.literal else max(self._route.grace, grace)
        return budget.extended(grace)

    def _starts(self, views: list[View]) -> Frontier:
        space, stage = self._task.space, self._route.stages[0]
        elements = np.array([view.element for view in views])
        shapes = stage.shape_values(space, self._task.position.shape, elements)
        starts = first_frontier(stage, elements, shapes)
        starts.total[:] = [sum(space.alphabet.cost[x] for x in view.premove) for view in views]
        starts.least[:] += starts.total
        return starts

    def _is_open(self, search: StageSearch) -> bool:
        """May it find another end, which may lead to a shorter answer?"""
        return not search.is_full and search.bound < min(self._to_beat, HOPELESS)

    def _interleave(
        self, views: list[View], lane: tuple[int, int], budget: Budget
    ) -> Iterator[None]:
        """For two stages: one search of the first, whose ends the second takes in batches.

        Nothing is searched twice, unless the second stage runs out of time on a batch.
        """
        stages, patient, began = self._route.stages, self._patient(budget), budget.now()
        fitting = budget.memory // (2 * self._task.space.size + 150)
        room = min(
            tuning.BATCH_ENDS, fitting, 500 + max(0, budget.left()) * tuning.PLANNED_STEPS / 4
        )
        first = StageSearch(stages, self._starts(views), int(room), self._marks, lane)
        seconds = min(
            tuning.FIRST_PASS_SHARE * max(0.001, budget.left()), tuning.FIRST_BATCH_SECONDS
        )
        while True:
            limit = budget if self._best else patient
            steps = int(min(30_000, 1500 + seconds * tuning.PLANNED_STEPS))
            until = budget.now() + seconds
            while self._is_open(first) and not (first.good and budget.now() >= until):
                if limit.spent():
                    return
                first.advance(steps, budget)
                yield
            last = StageSearch(stages[1:], first.frontier(), 1, self._marks)
            budget.spend(15_000, tuning.NUMPY_PACE)
            is_final = first.bound >= min(self._to_beat, HOPELESS)
            until = budget.now() + seconds * (1 if self._best else tuning.FIRST_END_PATIENCE)
            while self._is_open(last) and (is_final or budget.now() < until):
                if (budget if self._best else patient).spent():
                    return
                last.advance(steps, budget)
                yield
            if last.good:
                self._finish(views, [first, last])
            if is_final or (budget if self._best else patient).spent():
                return
            if first.is_full or not self._is_open(last):
                first.forget()
            left = (budget if self._best else patient).left()
            seconds = min(budget.now() - began, left * tuning.BATCH_SHARE)

    def _repeat(self, views: list[View], seed: int, budget: Budget) -> Iterator[None]:
        rng = np.random.default_rng([budget.seed, seed]) if seed else None
        patient = self._patient(budget)
        plan = budget.share(tuning.FIRST_PASS_SHARE)
        is_led = any(stage.handover for stage in self._route.stages)
        while True:
            started = budget.now()
            if (yield from self._pass(views, rng, plan, budget if self._best else patient)):
                return
            is_lost = is_led and not self._best  # a beam stalled, so other ends are to be tried
            overrun, taken = max(0.0, -plan.left()), budget.now() - started
            if (patient if is_lost else budget).left() < max(overrun, taken / 4):
                return
            if budget.left() < 2 * taken or plan.left() > 0 or is_lost:
                rng = rng or np.random.default_rng([budget.seed, seed])  # or it would repeat itself
            plan = budget.share(
                tuning.FIRST_PASS_SHARE if is_lost else tuning.LATER_PASS_SHARE,
                max(budget.left() - overrun, budget.left() / 2),
            )

    def _pass(
        self, views: list[View], rng: np.random.Generator | None, plan: Budget, limit: Budget
    ) -> Generator[None, None, bool]:
        """Each stage gets an equal part of the plan's time, and more until it has an end.

        Returns whether no end was left out, so that another pass could find nothing shorter.
        """
        space, stages = self._task.space, self._route.stages
        starts = self._starts(views)
        most = min(tuning.MOST_ENDS, limit.memory // (len(stages) * (2 * space.size + 150)))
        searches, is_exhaustive = list[StageSearch](), True
        for number in range(len(stages)):
            later = len(stages) - number - 1
            weights = [tuning.BEAM_WEIGHT if stage.handover else 1.0 for stage in stages[number:]]
            weights[-1] *= 1 if stages[-1].handover else self._last_weight
            seconds = max(plan.left(), 0) * weights[0] / sum(weights)
            until, planned = plan.now() + seconds, seconds * tuning.PLANNED_STEPS
            room = int(min(most, 500 + planned / 2)) if later else 1
            origin: Frontier | Approach | None = starts
            if is_led := stages[number].handover > 0:
                is_exhaustive = False
                origin = yield from self._approach(stages[number], starts, seconds, limit)
            if origin is None:
                return False
            search = StageSearch(stages[number:], origin, room, self._marks)
            searches.append(search)
            given_up = max(until, plan.now() + tuning.HANDOVER_SECONDS)  # if no end fits
            plan.spend(15_000, tuning.NUMPY_PACE)
            steps = int(min(30_000, 200 + planned / 6))
            while self._is_open(search):
                if search.good and plan.now() >= until:
                    break
                if limit.spent() or (is_led and plan.now() > given_up):
                    return False
                search.advance(steps if search.good else max(steps, 1500), plan)
                yield
            if not later and seconds:  # it stops at its first end, often long before its time
                used = 1 - (until - plan.now()) / seconds
                self._last_weight = min(1.0, max(0.2, 2 * used * self._last_weight))
            is_exhaustive &= search.bound >= self._to_beat or (not later and search.good > 0)
            if not search.good:
                return is_exhaustive
            starts = search.frontier()
            if rng and later and search.good > 20:
                starts.least[rng.random(search.found) < 0.5] = HOPELESS
                is_exhaustive = False
        self._finish(views, searches)
        return is_exhaustive

    def _approach(
        self, stage: CompiledStage, starts: Frontier, seconds: float, limit: Budget
    ) -> Generator[None, None, Approach | None]:
        """By the widest beam that should fit in the time, and by other scores if that stalls."""
        if starts.least.min() >= self._to_beat:
            return None
        steps, most = state_steps(stage) * stage.usual_length, widest(stage, limit.memory)
        share = seconds * tuning.APPROACH_SHARE
        pace = self._paces.get(id(stage), tuning.COSET_PACE)
        width = int(min(most, max(self._least_width, share * pace / steps)))
        is_last_chance = (
            starts.total.min() + tuning.STAGE_PATIENCE * stage.usual_length > self._to_beat
        )
        for power in tuning.SCORE_POWERS:
            started = limit.now()
            found = yield from approach(stage, starts, Effort(width, power), self._to_beat, limit)
            if found:
                self._paces[id(stage)] = width * steps / max(limit.now() - started, 1e-4)
            if found or is_last_chance or limit.spent():
                return found
            width = min(most, max(width, min(tuning.STALLED_GROWTH * width, tuning.SCORED_WIDTH)))
        self._least_width *= tuning.STALLED_GROWTH
        return None

    def _finish(self, views: list[View], searches: list[StageSearch]) -> None:
        end, space = next(searches[-1].good_ends()), self._task.space
        parts: list[Part] = []
        for stage, search in zip(self._route.stages[::-1], searches[::-1], strict=True):
            parts.insert(0, (stage.aim.name, search.word(end)))
            end = search.start_of(end)
        parts[-1][1].extend(views[end].premove)
        parts = [(name, views[end].restore(space, word)) for name, word in parts]
        found = self._task.found(parts[::-1] if views[end].inverted else parts)
        if len(found.word) < self._to_beat:
            self._best, self._to_beat = found, len(found.word)
