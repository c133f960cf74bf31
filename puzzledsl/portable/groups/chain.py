"""Stabiliser chains, and Sims's backtrack search for the rows that turn colours into the goal.

A level is the subgroup that fixes the earlier levels' homes. It has a row for each point from which
that subgroup can bring a piece to its own home. A macro table is a chain whose rows have words.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.contract import OutOfTime
from puzzledsl.portable.groups.perms import followed_by, same_ints, unmoved
from puzzledsl.portable.host import Ints, as_ints, ints, now

_MATCHING_SECONDS = 30  # The search for like pieces is given up after so long.
# These mix a zone and a colour into a number that is so small that a sum of squares stays exact.
_ZONE_FACTOR = 162013
_COLOUR_FACTOR = 30011
_ZONE_MODULUS = 262139


class ChainLevel:
    def __init__(self, home: int, rows: list[Ints], choices: int, zones: list[int]) -> None:
        self.home = home
        self.rows = (
            rows  # After a row, point x holds what was on row[x]. Earlier ones are preferred.
        )
        self.choices = choices  # So many like pieces would do equally well here.
        # Later levels keep each point in its zone. Without like pieces there are no zones.
        self._zone_keys = as_ints([zone * _ZONE_FACTOR % _ZONE_MODULUS for zone in zones])

    def options(self, goal: Ints, colours: Ints) -> list[int]:
        """The rows that are worth trying, with the preferred one last.

        If one row leads to the goal, `choices` of them do. So the last few need not be tried.
        """
        rows, home = self.rows, self.home
        fitting = [n for n in range(len(rows)) if colours[rows[n][home]] == goal[home]]
        if len(fitting) > self.choices:
            wanted = self._key(goal)
            fitting = [n for n in fitting if self._key(followed_by(rows[n], colours)) == wanted]
        return list(reversed(fitting[: max(0, len(fitting) - self.choices + 1)]))

    def _key(self, colours: Ints) -> int:
        """It is the same for two colourings that have the same colours in each zone."""
        total = 0
        for x in range(len(self._zone_keys)):
            mixed = (self._zone_keys[x] + colours[x] * _COLOUR_FACTOR) % _ZONE_MODULUS
            total += mixed * mixed
        return total


def matching_rows(
    levels: list[ChainLevel],
    goal: Ints,
    colours: Ints,
    least: int,
    on_retreat: Callable[[], object],
) -> list[int] | None:
    """A row of each level, until the goal is reached and `least` levels are passed; or None.

    Distinct pieces leave no choice. Among like pieces a choice can turn out wrong, and is undone.
    """
    chosen: list[int] = []
    before: list[Ints] = []
    pending: list[list[int]] = []
    while len(chosen) < least or not same_ints(colours, goal):
        if len(chosen) < len(levels):
            before.append(colours)
            pending.append(levels[len(chosen)].options(goal, colours))
        while len(pending) > 0 and len(pending[-1]) == 0:
            pending.pop()
            before.pop()
            on_retreat()
        if len(pending) == 0:
            return None
        level, row = len(pending) - 1, pending[-1].pop()
        chosen = [*chosen[:level], row]
        colours = followed_by(levels[level].rows[row], before[level])
    return chosen


def patiently_matching_rows(
    levels: list[ChainLevel], goal: Ints, colours: Ints, least: int
) -> list[int] | None:
    deadline = now() + _MATCHING_SECONDS
    return matching_rows(levels, goal, colours, least, lambda: _check_matching(deadline))


def _check_matching(deadline: float) -> None:
    if now() > deadline:
        raise OutOfTime("the time ended while like pieces were being told apart")


@dataclass
class StrongGenerators:
    """A level of a chain, from which its rows are rebuilt."""

    home: int
    generators: list[list[int]]  # With those of the later levels, they generate this one.
    choices: int
    zones: list[int]


class StabiliserChain:
    def __init__(self, packed: list[StrongGenerators], goal: Ints) -> None:
        self._goal = goal
        self._levels: list[ChainLevel] = []
        generators: list[Ints] = []
        for level in reversed(packed):
            generators = [*[as_ints(each) for each in level.generators], *generators]
            rows = _transversal(level.home, generators, len(goal))
            self._levels.insert(0, ChainLevel(level.home, rows, level.choices, level.zones))

    def element_showing(self, colours: Ints) -> Ints | None:
        """An element g of the group with colours[g[x]] == goal[x] for each point x, if any."""
        rows = patiently_matching_rows(self._levels, self._goal, colours, 0)
        return None if rows is None else self._product(rows)

    def random_element(self, chance: Chance) -> Ints:
        """Each element of the group is equally likely."""
        return self._product([chance.below(len(level.rows)) for level in self._levels])

    def _product(self, rows: list[int]) -> Ints:
        element = unmoved(len(self._goal))
        for level, row in enumerate(rows):
            element = followed_by(self._levels[level].rows[row], element)
        return element


def _transversal(home: int, generators: list[Ints], degree: int) -> list[Ints]:
    """For each point of the home's orbit, an element that takes the home there."""
    rows, is_reached = [unmoved(degree)], ints(degree)
    is_reached[home] = 1
    for row in rows:
        for generator in generators:
            if not is_reached[generator[row[home]]]:
                is_reached[generator[row[home]]] = 1
                rows.append(followed_by(row, generator))
    return rows
