"""List the solutions of one length: split the tree, and search its branches on all cores."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from puzzledsl.engine.budget import Budget
from puzzledsl.engine.parallel import run_together
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.space import Space
from puzzledsl.methods.base import Task
from puzzledsl.methods.optimal.additive import Patterns
from puzzledsl.methods.optimal.additive_search import PatternSearch
from puzzledsl.methods.optimal.branches import Branch, Tree, Wanted, branches, tree_of
from puzzledsl.methods.optimal.filters import FilterSearch
from puzzledsl.methods.optimal.nearby import Nearby
from puzzledsl.remote.spread import spread

BRANCH_WORK = 3_000_000  # states, roughly, in a branch that one worker takes
ROUND_SECONDS = 0.25  # how long found solutions may wait before they are passed on

Job = tuple[list[Branch], Wanted, int, float]  # the last two are its memory and seconds


class Deepener:
    def __init__(self, space: Space, nearby: Nearby | None, patterns: Patterns | None) -> None:
        self._space, self._nearby, self._patterns = space, nearby, patterns
        self._lock = threading.Lock()
        self._filters: tuple[int, FilterSearch] | None = None
        self._trees: dict[bool, Tree] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Deepener, (replace(self._space), None, self._patterns)  # workers build the rest

    def first_length(self, task: Task, budget: Budget) -> int:
        if self._nearby and self._nearby.is_whole:
            return self._nearby.distance_of(task.position)
        return self._search(budget).first_length(self._root(task))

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
        search = self._search(budget)
        if budget.executor is None:
            search.prepare(length, budget)
        split = 0
        while split < min(length - 1, 40) and search.work(length - split) > self._grain(split):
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
        search, tree, lock = self._search(budget), self._tree(every), threading.Lock()
        found: list[Word] = []

        def work() -> Iterator[bool]:
            while True:
                with lock:
                    branch = next(roots, None)
                if branch is None:
                    return
                for endings in search.explore(tree, branch, wanted):
                    found.extend(branch.word + ending for ending in endings)
                    yield True

        def stint(worker: Iterator[bool], until: Budget) -> Iterator[None]:
            while not (found and (not every or until.spent() or len(found) > 10_000)):
                budget.check(f"searching for solutions of {length} moves")
                if not next(worker, False):
                    workers.remove(worker)
                    return
                yield

        workers = [work() for _ in range(budget.threads)]
        while workers:
            until = budget.share(1, ROUND_SECONDS)
            try:
                run_together([stint(worker, until) for worker in workers])
            finally:  # what was found counts, even if the time then ran out
                ready, found[:] = found[:], []
                yield from ready

    @staticmethod
    def _grain(split: int) -> float:
        """Even a modest search is cut once or twice, so that every core has work."""
        return BRANCH_WORK if split > 1 else BRANCH_WORK / 30

    @cached_property
    def _is_bipartite(self) -> bool:
        graph = self._space.graph
        sources = np.repeat(graph.depth, np.diff(graph.edges.start))
        return self._space.two_way and bool(((sources - graph.depth[graph.edges.target]) % 2).all())

    def _root(self, task: Task) -> Branch:
        return Branch([], task.position.shape, 0, task.solvable)

    def _tree(self, every: bool) -> Tree:
        if every not in self._trees:
            self._trees[every] = tree_of(self._space, self._space.graph.forward, every)
        return self._trees[every]

    def _search(self, budget: Budget) -> FilterSearch | PatternSearch:
        if self._patterns:
            return PatternSearch(self._space, self._patterns)
        with self._lock:
            if self._filters is None or self._filters[0] != budget.memory:
                self._filters = None  # free the old levels first
                self._filters = budget.memory, FilterSearch(self._space, budget)
            return self._filters[1]


def _work(deepener: Deepener, job: Job) -> list[Word]:
    roots, wanted, memory, seconds = job
    budget = Budget.of(max(seconds, 0), memory, threads=1)
    deepener._search(budget).prepare(wanted.length - len(roots[0].word), budget)
    found = deepener._explore(iter(roots), wanted, budget)
    return list(found if wanted.every else islice(found, 1))
