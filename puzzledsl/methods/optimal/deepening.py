"""List the solutions of one length: split the tree, and search its branches on all cores."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.branches import Branch, MoveTree, Wanted, branches, move_tree
from puzzledsl.groups.space import Space
from puzzledsl.heuristics.additive import Patterns
from puzzledsl.heuristics.additive_search import AdditiveDatabase
from puzzledsl.heuristics.hashed import HashedDatabase
from puzzledsl.heuristics.scored import EstimateDatabase
from puzzledsl.heuristics.terms import Estimate
from puzzledsl.methods.base import Task
from puzzledsl.methods.optimal.nearby import Nearby
from puzzledsl.remote.spread import spread
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import run_together
from puzzledsl.search.depth_first import DepthFirst

Job = tuple[list[Branch], Wanted, int, float]  # the last two are its memory and seconds


def is_stronger(space: Space, estimate: Estimate) -> bool:
    """Than the hashed pattern database, which prunes as many moves as its levels are deep."""
    branching = max(len(space.graph.forward.letter) / space.graph.size - 1, 1.5)
    return estimate.mean * math.log(branching) > math.log(tuning.HASHED_STATES)


class Deepening:
    def __init__(
        self, space: Space, nearby: Nearby | None, bounds: Patterns | Estimate | None
    ) -> None:
        self._space, self._nearby, self._bounds = space, nearby, bounds
        self._lock = threading.Lock()
        self._filters: tuple[int, HashedDatabase] | None = None
        self._trees: dict[bool, MoveTree] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Deepening, (replace(self._space), None, self._bounds)  # workers build the rest

    def first_length(self, task: Task, budget: Budget) -> int:
        if self._nearby and self._nearby.is_whole:
            return self._nearby.distance_of(task.position)
        return self._database(budget).first_length(self._root(task))

    def solutions(self, task: Task, wanted: Wanted, budget: Budget) -> Iterator[Word]:
        """Those of exactly the wanted length, which is at least 1."""
        length, _, every = wanted
        space, tree = self._space, self._tree(every)
        if self._is_bipartite and (length - space.graph.depth[task.position.shape]) % 2:
            return
        if self._nearby and self._nearby.is_whole:
            follow = tree.follow if every else None
            yield from self._nearby.paths(space, task.position, length, follow, budget)
            return
        database = self._database(budget)
        if budget.executor is None:
            database.prepare(length, budget)
        split = 0
        while split < min(length - 1, 40) and database.work(length - split) > self._grain(split):
            split += 1
        roots = branches(space, tree, self._root(task), split)
        if budget.executor is None or split == 0:
            yield from self._explore(roots, wanted, budget if split else replace(budget, threads=1))
            return
        lots = iter(lambda: list(islice(roots, 4)), [])
        jobs = ((lot, wanted, budget.memory, budget.left()) for lot in lots)
        with closing(spread(budget.executor, self, _work, jobs, budget)) as results:
            for words in results:
                yield from words

    def _explore(self, roots: Iterator[Branch], wanted: Wanted, budget: Budget) -> Iterator[Word]:
        length, _, every = wanted
        database, tree, lock = self._database(budget), self._tree(every), threading.Lock()
        fanout = int(np.diff(tree.edges.start).max())
        found: list[Word] = []

        def work() -> Iterator[bool]:
            while True:
                with lock:
                    branch = next(roots, None)
                if branch is None:
                    return
                problem, left = database.problem(tree, branch, wanted), length - len(branch.word)
                search = DepthFirst(problem, 1, (left, fanout), tuning.FOUND_ROOM)
                for paths in search.batches(left, budget):
                    found.extend(branch.word + tree.edges.letter[path].tolist() for path in paths)
                    yield True

        def take_turn(worker: Iterator[bool], until: Budget) -> Iterator[None]:
            while not (found and (not every or until.spent() or len(found) > 10_000)):
                budget.check(f"searching for solutions of {length} moves")
                if not next(worker, False):
                    workers.remove(worker)
                    return
                yield

        workers = [work() for _ in range(budget.threads)]
        while workers:
            until = budget.share(1, tuning.ROUND_SECONDS)
            try:
                run_together([take_turn(worker, until) for worker in workers])
            finally:  # what was found counts, even if the time then ran out
                ready, found[:] = found[:], []
                yield from ready

    @staticmethod
    def _grain(split: int) -> float:
        """Even a modest search is cut once or twice, so that every core has work."""
        return tuning.BRANCH_STATES if split > 1 else tuning.BRANCH_STATES / 30

    @cached_property
    def _is_bipartite(self) -> bool:
        graph = self._space.graph
        sources = np.repeat(graph.depth, np.diff(graph.edges.start))
        return self._space.two_way and bool(((sources - graph.depth[graph.edges.target]) % 2).all())

    def _root(self, task: Task) -> Branch:
        return Branch([], task.position.shape, 0, task.solvable)

    def _tree(self, every: bool) -> MoveTree:
        if every not in self._trees:
            self._trees[every] = move_tree(self._space, self._space.graph.forward, every)
        return self._trees[every]

    @cached_property
    def _compiled(self) -> AdditiveDatabase | EstimateDatabase | None:
        if isinstance(self._bounds, Patterns):
            return AdditiveDatabase(self._space, self._bounds)
        if self._bounds and is_stronger(self._space, self._bounds):
            return EstimateDatabase(self._space, self._bounds)
        return None

    def _database(self, budget: Budget) -> HashedDatabase | AdditiveDatabase | EstimateDatabase:
        if self._compiled:
            return self._compiled
        with self._lock:
            if self._filters is None or self._filters[0] != budget.memory:
                self._filters = None  # free the old levels first
                self._filters = budget.memory, HashedDatabase(self._space, budget)
            return self._filters[1]


def _work(deepening: Deepening, job: Job) -> list[Word]:
    roots, wanted, memory, seconds = job
    budget = Budget.of(max(seconds, 0), memory, threads=1)
    deepening._database(budget).prepare(wanted.length - len(roots[0].word), budget)
    found = deepening._explore(iter(roots), wanted, budget)
    return list(found if wanted.every else islice(found, 1))
