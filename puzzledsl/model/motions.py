"""Moves that are told in a few words: a push, a slide until blocked, a piece from stack to stack.

Each stands for many rules, one for each place where it can begin and each way that it can end.
Those are only written out for a method that asks for them. To play a move, and to search forward,
its *cases* are enough, which do not repeat themselves for each label that may move.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from puzzledsl.model.parts import AllOf, Cells, Holds, LazyRules, Rule

Line = tuple[int, ...]  # Slots that follow each other in one direction, with no wall between them.


@dataclass(frozen=True)
class Relation:
    """The labels that a test accepts, where they depend on the piece that moves."""

    pairs: frozenset[tuple[int, int]] | None = None  # Each has the mover's first. None: its own.

    def labels(self, mover: int) -> frozenset[int]:
        if self.pairs is None:
            return frozenset([mover])
        return frozenset(label for own, label in self.pairs if own == mover)


SAME = Relation()

Accepted = frozenset[int] | Relation
Test = tuple[int, Accepted]  # The slot has to hold one of the labels.


class Case(NamedTuple):
    """One way in which a motion can go from one slot. No two of a slot's cases apply together."""

    tests: tuple[Test, ...]  # Cases that begin alike share their first tests.
    carries: tuple[tuple[int, int], ...]  # Each is (to slot, from slot); they are whole cycles.


@dataclass(frozen=True)
class Motion(LazyRules):
    """Every piece with one of the labels `movers` makes it, if it can. No slot has a twist."""

    movers: frozenset[int]
    empty: int  # This is the label of a slot without a piece.

    @abstractmethod
    def origins(self) -> Iterable[int]:
        """The slots at which it can begin."""

    @abstractmethod
    def cases(self, origin: int) -> Iterable[Case]: ...

    @abstractmethod
    def slots(self) -> Iterable[int]:
        """All that it reads or changes."""

    def labels(self) -> Iterable[int]:
        """All that it names."""
        return (*self.movers, self.empty)

    def play(self, cells: Cells) -> Cells | None:
        """The state after it, or None where it is not legal. Its movers never meet each other."""
        after: list[int] = []
        for origin in self.origins():
            if cells[origin] not in self.movers:
                continue
            for case in self.cases(origin):
                if applies(case.tests, cells, cells[origin]):
                    after = after or list(cells)
                    for to, source in case.carries:
                        after[to] = cells[source]
                    break
        return tuple(after) or None

    def __len__(self) -> int:
        return len(self._rules)

    def __getitem__(self, index: Any) -> Any:
        return self._rules[index]

    def __iter__(self) -> Iterator[Rule]:
        return iter(self._rules)

    def rules_from(self, origin: int) -> Iterator[Rule]:
        for tests, carries in self.cases(origin):
            effects = tuple(sorted((to, source, 0) for to, source in carries))
            is_related = any(isinstance(accepted, Relation) for _, accepted in tests)
            each = [frozenset([mover]) for mover in sorted(self.movers)]
            for movers in each if is_related else [self.movers]:
                others = (Holds(slot, labels_of(own, min(movers))) for slot, own in tests)
                when = AllOf((Holds(origin, movers), *others))
                if all(test.labels for test in when.parts if isinstance(test, Holds)):
                    yield Rule(when, effects)

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        return tuple(rule for origin in self.origins() for rule in self.rules_from(origin))


def labels_of(accepted: Accepted, mover: int) -> frozenset[int]:
    return accepted.labels(mover) if isinstance(accepted, Relation) else accepted


def applies(tests: Iterable[Test], cells: Cells | list[int], mover: int) -> bool:
    return all(cells[slot] in labels_of(accepted, mover) for slot, accepted in tests)


@dataclass(frozen=True)
class AlongLines(Motion):
    """A motion in one direction."""

    lines: tuple[Line, ...]

    def origins(self) -> Iterable[int]:
        return self._places

    def slots(self) -> Iterable[int]:
        return self._places

    def _ahead(self, origin: int) -> Line:
        line, place = self._places[origin]
        return line[place + 1 :]

    @cached_property
    def _places(self) -> dict[int, tuple[Line, int]]:
        return {slot: (line, place) for line in self.lines for place, slot in enumerate(line)}


@dataclass(frozen=True)
class Push(AlongLines):
    """One step, with a row of pieces in front that goes along into an empty slot."""

    pushed: tuple[frozenset[int], ...] = ()  # Each holds the labels that one of them may have.

    def cases(self, origin: int) -> Iterator[Case]:
        wanted = (*self.pushed, frozenset([self.empty]))
        if len(ahead := self._ahead(origin)[: len(wanted)]) == len(wanted):
            carries = zip((*ahead, origin), (origin, *ahead), strict=True)
            yield Case(tuple(zip(ahead, wanted, strict=True)), tuple(carries))

    def labels(self) -> Iterable[int]:
        return (*super().labels(), *(label for labels in self.pushed for label in labels))


@dataclass(frozen=True)
class Slide(AlongLines):
    """Over one or more empty slots, until something is in the way."""

    stoppers: frozenset[int]  # The slide is only legal if it ends at one of these, or at a wall.
    walls_stop: bool = True  # If not, a slide that would reach a wall is not legal either.

    def cases(self, origin: int) -> Iterator[Case]:
        ahead, empty = self._ahead(origin), frozenset([self.empty])
        free: tuple[Test, ...] = ()
        for count, end in enumerate(ahead, 1):
            free += ((end, empty),)
            carries = (end, origin), (origin, end)
            if count < len(ahead):
                yield Case((*free, (ahead[count], self.stoppers)), carries)
            elif self.walls_stop:
                yield Case(free, carries)

    def labels(self) -> Iterable[int]:
        return (*super().labels(), *self.stoppers)


@dataclass(frozen=True)
class Restack(Motion):
    """The top piece of one stack goes on top of another. Their slots are from the bottom up."""

    source: Line
    target: Line
    onto: Accepted  # On these labels the piece may lie. It may always go into an empty stack.

    def origins(self) -> Iterable[int]:
        return self.source

    def slots(self) -> Iterable[int]:
        return *self.source, *self.target

    def cases(self, origin: int) -> Iterator[Case]:
        empty = frozenset([self.empty])
        above = self.source[self.source.index(origin) + 1 :]
        free: tuple[Test, ...] = tuple((slot, empty) for slot in above)
        for height in reversed(range(len(self.target))):
            end = self.target[height]
            free += ((end, empty),)
            tests = (*free, (self.target[height - 1], self.onto)) if height else free
            yield Case(tests, ((end, origin), (origin, end)))

    def labels(self) -> Iterable[int]:
        named = (label for mover in self.movers for label in labels_of(self.onto, mover))
        return (*super().labels(), *named)


@dataclass(frozen=True)
class Pour(Restack):
    """The like pieces right below the top one go along, as far as there is room for them."""

    unlike: Relation  # For each mover, this has every other label.

    def cases(self, origin: int) -> Iterator[Case]:
        downward = self.source[self.source.index(origin) :: -1]
        for tests, ((end, _), _) in super().cases(origin):
            pairs = list(zip(downward, self.target[self.target.index(end) :], strict=False))
            carries: tuple[tuple[int, int], ...] = ()
            for count, (source, to) in enumerate(pairs, 1):
                carries += (to, source), (source, to)
                if count == len(pairs):
                    yield Case(tests, carries)
                else:
                    yield Case((*tests, (downward[count], self.unlike)), carries)
                    tests += ((downward[count], SAME),)

    def labels(self) -> Iterable[int]:
        named = (label for mover in self.movers for label in self.unlike.labels(mover))
        return (*super().labels(), *named)
