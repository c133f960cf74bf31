"""From a puzzle to its actions: from its motions' cases, and from its rules' conditions."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from puzzledsl.model.blocks import GAP
from puzzledsl.model.motions import Accepted, Motion, Relation, Restack, Test
from puzzledsl.model.parts import Cells, Move, Rule
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import charge
from puzzledsl.spaces.actions import of_blocks
from puzzledsl.spaces.actions.conditions import Term, are_exclusive, renumbered, terms_of
from puzzledsl.spaces.actions.space import (
    EMPTY,
    NO_KIND,
    WRITTEN,
    Action,
    ActionSet,
    ActionSpace,
    Change,
    NoActions,
)
from puzzledsl.spaces.rules.rules import goal_as_condition, rules_of

MOST_ACTIONS = 200_000  # To index more would take several seconds.
MOST_FACTS = 1 << 16  # A fact has 16 bits.
# Each test has a table for every pair of labels.
MOST_LABELS = 256
MOST_TABLE_BYTES = 1 << 25

# An action without its mover: the origin, the tests, the changes and the cost.
Body = tuple[int, tuple[Test, ...], tuple[Change, ...], int]
Names = dict[int, int]  # For each label that sets an action off, the number of the move.


def action_space(puzzle: Puzzle, cells: Cells, budget: Budget) -> ActionSpace:
    """It serves every state that these cells lead to. Raises NoActions or OutOfBudget."""
    if puzzle.bonds or puzzle.forbidden or max(puzzle.orientations) > 1:
        raise NoActions("it has twists, bonds or forbidden positions")
    if puzzle.has_repeats:
        raise NoActions("some move repeats")
    if of_blocks.is_only_blocks(puzzle):
        space = of_blocks.action_space(puzzle)
    else:
        space = _Grounder(puzzle, cells, budget).space()
    if space.rules.squares << space.shift > MOST_FACTS or len(space.kind_of) > MOST_LABELS:
        raise NoActions("it has too many slots and labels")
    if len(space.rules.accepted) * len(space.kind_of) ** 2 > MOST_TABLE_BYTES:
        raise NoActions("its moves have too many different tests")
    return space


class _Grounder:
    """Squares are the slots, and one more, whose piece sets off the actions that need no other."""

    def __init__(self, puzzle: Puzzle, cells: Cells, budget: Budget) -> None:
        self._puzzle, self._budget = puzzle, budget
        self._labels: list[list[int]] = []  # For each set, the label of each cell.
        self._always = 1  # This becomes the label of that piece.
        for number, group in enumerate(puzzle.sets):
            empty = _empty_cell(group.labels, [cells[slot] for slot in puzzle.slots_of(number)])
            others = iter(range(self._always, self._always + len(group.labels)))
            own = [EMPTY if cell == empty else next(others) for cell in range(len(group.labels))]
            self._labels.append(own)
            self._always = max([self._always - 1, *own]) + 1
        if self._always >= MOST_LABELS:
            raise NoActions("it has too many labels")
        self._labels_at = [self._labels[number] for number in puzzle.set_of]
        self._counts = Counter(own[cell] for own, cell in zip(self._labels_at, cells, strict=True))
        self._accepted = cache(self._translated)
        self._bodies: list[tuple[Body, Names]] = []

    def space(self) -> ActionSpace:
        puzzle, motions = self._puzzle, defaultdict[tuple[Motion, int], Names](dict)
        bodies, lone_movers, several = defaultdict[Body, Names](dict), [], []
        for number, move in enumerate(puzzle.moves):
            if isinstance(motion := move.rules, Motion):
                movers = self._movers(motion)
                key = replace(motion, movers=frozenset()), move.cost
                motions[key] |= dict.fromkeys(movers, number)
                if not isinstance(motion, Restack):  # Only one piece of a stack is on top.
                    lone_movers.append(movers)
            else:
                several.append(self._add_rules(move, number, bodies))
                if len(several) == 1:  # Most puzzles that fail this do so in every move.
                    self._require_one_effect(frozenset(), [], several)
        self._bodies += bodies.items()
        for (motion, cost), names in motions.items():
            self._add_motion(motion, cost, names)
        space = self._assembled()
        self._require_one_effect(space.rules.written, lone_movers, several)
        return space

    def _require_one_effect(
        self, written: frozenset[int], movers: list[list[int]], moves: list[list[list[Term]]]
    ) -> None:
        """No two actions of one move may ever apply together, since the move would do both."""
        counts = self._counts

        def is_lone(labels: Sequence[int]) -> bool:
            return written.isdisjoint(labels) and sum(counts[label] for label in labels) <= 1

        lone = frozenset(label for label in range(1, self._always) if is_lone([label]))
        if not all(map(is_lone, movers)) or not all(are_exclusive(own, lone) for own in moves):
            raise NoActions("a move may do several things at once")

    def _movers(self, motion: Motion) -> list[int]:
        own = next((self._labels_at[slot] for slot in motion.slots()), None)
        movers = [own[cell] for cell in sorted(motion.movers)] if own else []
        if EMPTY in movers:
            raise NoActions("most of the board's pieces move by one motion")
        return movers

    def _add_motion(self, motion: Motion, cost: int, names: Names) -> None:
        set_of, accepted, before = self._puzzle.set_of, self._accepted, len(self._bodies)
        for origin in motion.origins():
            number = set_of[origin]
            for tests, carries in motion.cases(origin):
                own = tuple([(slot, accepted(number, labels)) for slot, labels in tests])
                changes = tuple([(to, source, EMPTY) for to, source in carries])
                self._bodies.append(((origin, own, changes, cost), names))
            if len(self._bodies) > MOST_ACTIONS:
                raise NoActions("its moves have too many cases")
        charge(self._budget, 4 * (len(self._bodies) - before), "reading the moves")

    def _add_rules(self, move: Move, number: int, bodies: dict[Body, Names]) -> list[list[Term]]:
        """Returns the terms of each of its rules."""
        found = []
        for rule in rules_of(move):
            condition = renumbered(rule.when, range(len(self._labels_at)), self._labels_at)
            found.append(terms_of(condition, MOST_ACTIONS - len(bodies), self._budget))
            for term in found[-1]:
                origin, movers = self._trigger(term)
                tests = tuple(test for test in term.items() if test[0] != origin)
                body = origin, tests, self._changes(rule, term), move.cost
                bodies[body] |= dict.fromkeys(movers, number)
        return found

    def _trigger(self, term: Term) -> tuple[int, frozenset[int]]:
        """The test for the rarest pieces, since a search looks at the actions of each piece."""
        tests = [test for test in term.items() if EMPTY not in test[1]]
        always = len(self._labels_at), frozenset([self._always])
        return min(tests, key=lambda test: sum(self._counts[n] for n in test[1]), default=always)

    def _changes(self, rule: Rule, term: Term) -> tuple[Change, ...]:
        """A label that is taken off one square and written on another is a piece that moves."""
        set_of = self._puzzle.set_of
        if any(set_of[to] != set_of[source] for to, source, _ in rule.carries):
            raise NoActions("a move carries a value from one set to another")
        changes = [(to, source, EMPTY) for to, source, _ in rule.carries]
        leaving = defaultdict(list)
        for slot, _ in rule.writes:
            leaving[term.get(slot)].append(slot)
        for slot, cell in rule.writes:
            label = self._labels_at[slot][cell]
            if label != EMPTY and (sources := leaving[frozenset([label])]):
                changes.append((slot, sources.pop(), EMPTY))
            else:
                changes.append((slot, WRITTEN, label))
        return tuple(changes)

    def _translated(self, set_number: int, accepted: Accepted) -> Accepted:
        own = self._labels[set_number]
        if not isinstance(accepted, Relation):
            return frozenset(own[cell] for cell in accepted)
        if accepted.pairs is None:
            return accepted
        return Relation(frozenset((own[mover], own[cell]) for mover, cell in accepted.pairs))

    def _assembled(self) -> ActionSpace:
        puzzle, slots, labels = self._puzzle, range(len(self._labels_at)), range(self._always + 1)
        tags = {id(names): names for _, names in self._bodies}
        mover_sets = {key: frozenset(names) for key, names in tags.items()}
        distinct = set(mover_sets.values())
        moving = frozenset[int]().union(*distinct)
        classes = _classes(labels, distinct)
        numbers = {lowest: kind for kind, lowest in enumerate(sorted({classes[n] for n in moving}))}
        kind_of = [numbers.get(classes[label], NO_KIND) for label in labels]
        kinds = {key: sorted({kind_of[n] for n in own}) for key, own in mover_sets.items()}
        tag_of, names_of = {key: tag for tag, key in enumerate(tags)}, list(tags.values())
        actions = tuple(
            Action(origin, kind, tests, changes, cost, tag_of[id(names)])
            for (origin, tests, changes, cost), names in self._bodies
            for kind in kinds[id(names)]
        )
        space = ActionSpace(
            rules=ActionSet(len(slots) + 1, len(numbers), actions),
            kind_of=kind_of,
            alike=labels,
            goal=renumbered(goal_as_condition(puzzle), slots, self._labels_at),
            blank=[EMPTY] * len(slots) + [self._always if self._always in moving else EMPTY],
            walls=frozenset(),
            square_of=slots,
            labels_at=[*self._labels_at, [self._always]],
            move_of=lambda tag, label: names_of[tag][label],
        )
        return replace(space, alike=_classes(labels, {*distinct, *self._telling(space)}))

    def _telling(self, space: ActionSpace) -> Iterator[frozenset[int]]:
        """Sets of labels that the sets, the tests or the goal tell from the others."""
        yield frozenset([EMPTY])
        yield from map(frozenset, self._labels)
        yield from (labels for _, labels in space.goal_tests)
        for accepted in space.rules.accepted:
            if isinstance(accepted, Relation):
                yield from (frozenset([label]) for label in range(self._always))
            else:
                yield accepted


def _empty_cell(labels: Sequence[str], cells: list[int]) -> int | None:
    """The content that is not stored: the gap, or else one that most of a set's slots have."""
    if GAP in labels:
        return labels.index(GAP)
    ((commonest, count),) = Counter(cells).most_common(1)
    return commonest if count > 1 and 2 * count >= len(cells) else None


def _classes(labels: Iterable[int], sets: Iterable[frozenset[int]]) -> list[int]:
    """For each label, the lowest that is in just the same sets."""
    sets, lowest = list(sets), dict[Hashable, int]()
    return [lowest.setdefault(tuple(label in own for own in sets), label) for label in labels]
