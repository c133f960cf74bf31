"""Algorithm search: what Solver.search lists, carried on to greater lengths where need be."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from puzzledsl.errors import Unfinished
from puzzledsl.solution import Solution

MAX_SLACK = 64  # some puzzles have no further solution, however long


@dataclass(frozen=True)
class Listing:
    """Which solutions to list."""

    slack: int | None = 0  # beyond the shortest that keeps the move limits; None: any
    max_depth: int | None = None
    limit: int | None = None
    move_limits: tuple[tuple[tuple[str, ...], int], ...] = ()  # moves, and their most uses in all

    def allows(self, moves: list[str]) -> bool:
        return all(sum(map(names.__contains__, moves)) <= n for names, n in self.move_limits)


def listed(search: Callable[[int], Iterable[Solution]], listing: Listing) -> Iterator[Solution]:
    """Filter `search(slack)`, raising the slack until the listing is whole."""
    slack, count = listing.slack or 0, 0
    covered = -1  # every solution up to this length has been seen
    longest = listing.max_depth
    while True:
        shortest, is_solved = None, False
        for solution in search(slack):
            length = solution.cost
            is_solved |= not solution.moves
            shortest = length if shortest is None else shortest
            if longest is not None and length > longest:
                return
            if length <= covered or not listing.allows(solution.moves):
                continue
            if count == 0 and listing.slack is not None:
                reach = length + listing.slack
                longest = reach if longest is None else min(longest, reach)
            yield solution
            count += 1
            if count == listing.limit:
                return
        if (
            shortest is None or is_solved
        ):  # there is none, or the start is the goal and no solution may pass it
            return
        covered = shortest + slack
        if longest is not None and covered >= longest:
            return
        if slack >= MAX_SLACK:
            raise Unfinished(f"the search stopped {slack} moves beyond the shortest", shortest)
        slack += 1
