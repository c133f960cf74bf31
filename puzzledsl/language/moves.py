"""Expanding moves into turns and rules."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.lists import read_slots, read_twist, twisted
from puzzledsl.language.logic import FALSE, TRUE, Labels, Undecided
from puzzledsl.language.repeats import Repeat, repeating, separated
from puzzledsl.language.source import MAX_MOVES, MAX_NESTING, Node
from puzzledsl.language.values import Scope, Slot, Value
from puzzledsl.language.verbs import Verbs
from puzzledsl.model import notation, turns
from puzzledsl.model.definition import MAX_COST, Definition
from puzzledsl.model.holding import holding
from puzzledsl.model.parts import Cells, Condition, Move, Rule, Turn
from puzzledsl.model.state_text import write_state

_CLASH_EFFORT = 200_000  # for the whole file; the player catches what this leaves undecided
_LONGEST_STATE_SHOWN = 300  # characters


class _Statement(NamedTuple):
    node: Node
    scope: Scope
    calls: tuple[str, ...]  # These are the actions within which it stands.


class _Effect(NamedTuple):
    statement: Node
    rule: Rule
    run: object  # The effects of one run of a statement share it. They exclude each other.


def move_name(evaluator: Evaluator, node: Node, scope: Scope) -> str:
    minus, token, axes, power = node.children
    name = (minus or "") + evaluator.name(token, scope)
    if axes:
        indices = (evaluator.label(i, evaluator.value(i, scope)) for i in axes.children)
        name += f"[{','.join(map(str, indices))}]"
    if " " in name:
        raise evaluator.source.error(node, "a move's name cannot contain a space")
    return name + str(power or "")


class Moves:
    def __init__(self, evaluator: Evaluator, puzzle: Definition) -> None:
        self._evaluator, self._board, self._source = evaluator, evaluator.board, evaluator.source
        self._puzzle, self._verbs = puzzle, Verbs(evaluator, puzzle)
        self._is_game = any(group.drawn for group in self._board.groups) and not puzzle.blocks
        self._actions: dict[str, tuple[Node, Scope]] = {}
        self._found: dict[str, tuple[str, Move]] = {
            move.name: ("move", move) for move in (puzzle.board.steps if puzzle.board else ())
        }
        self._shorthands: dict[str, tuple[str, Node]] = {}
        self._regrips: list[tuple[Move, Node]] = []
        self._effort = [_CLASH_EFFORT]
        pieces = zip(puzzle.set_of, puzzle.home, puzzle.orientations, strict=True)
        self._counts = Counter((group, cell // k) for group, cell, k in pieces)

    def definition(self) -> Definition:
        """The puzzle with the moves declared so far."""
        kinds = defaultdict(list)
        for kind, move in self._found.values():
            kinds[kind].append(move)
        return replace(
            self._puzzle,
            declared=tuple(kinds["move"]),
            rotations=tuple(kinds["rotation"]),
            aliases=tuple(kinds["alias"]),
            regrips=tuple(kinds["regrip"]),
            shorthands=tuple((name, text) for name, (text, _) in self._shorthands.items()),
        )

    def check(self, puzzle: Definition) -> None:
        """What can only be judged once every move is known."""
        for move, node in self._regrips:
            with self._source.blaming(node):
                if puzzle.has_conditions:
                    raise PuzzleError("a regrip would rename the pieces that conditions refer to")
                assert move.turn
                holding(puzzle).renaming(move.turn)
        for name, (_, node) in self._shorthands.items():
            with self._source.blaming(node):
                self._source.spend(node, len(notation.read_moves(puzzle, name)))

    def add(self, kind: str, moves: Iterable[Move]) -> None:
        """Derived ones, before any is declared."""
        self._found |= {move.name: (kind, move) for move in moves}

    def declare_shorthand(self, node: Node, scope: Scope) -> None:
        title, token = node.children
        name = self._new_name(title, scope)
        self._shorthands[name] = self._evaluator.text(token, scope), token

    def declare_action(self, node: Node, scope: Scope) -> None:
        name = node.children[0]
        if name in self._actions:
            raise self._source.error(name, f"the action '{name}' is declared twice")
        self._actions[str(name)] = node, scope

    def declare(self, node: Node, scope: Scope) -> None:
        words, title, cost, body = node.children
        kind, name = str(words.children[-1]), self._new_name(title, scope)
        self._source.spend(title, len(self._puzzle.home) // 32)
        if body.data == "sequence":
            move = Move(name, self._sequence(body.children[0], scope, kind))
        else:
            move = self._expand(name, body, scope)
        if move.turn is None and kind != "move":
            raise self._source.error(title, f"a {kind} must be made of plain cycles")
        if move.repeats and self._puzzle.bonds:
            raise self._source.error(title, "a move that repeats could not keep a bond")
        oneway = move.turn is not None and words.children[0] == "oneway"
        self._found[name] = (
            kind,
            replace(move, powers=not oneway, cost=self._cost(cost, scope, kind)),
        )
        if kind == "regrip":
            self._regrips.append((move, title))

    def _cost(self, node: Node, scope: Scope, kind: str) -> int:
        if node is None:
            return 1
        if kind != "move":
            raise self._source.error(node, f"a {kind} is never in an answer, so it has no cost")
        cost = self._evaluator.integer(node, scope)
        if not 0 <= cost <= MAX_COST:
            raise self._source.error(node, f"a cost is from 0 to {MAX_COST:,}, not {cost}")
        return cost

    def _new_name(self, title: Node, scope: Scope) -> str:
        name = move_name(self._evaluator, title, scope)
        if name in self._found or name in self._shorthands:
            raise self._source.error(title, f"the move '{name}' is declared twice")
        if len(self._found) + len(self._shorthands) >= MAX_MOVES:
            raise self._source.error(title, f"more than {MAX_MOVES:,} moves")
        return name

    def _sequence(self, token: Node, scope: Scope, kind: str) -> Turn:
        text, puzzle = self._evaluator.text(token, scope), self.definition()
        with self._source.blaming(token):
            played = notation.read_defined(puzzle, text)
        size = len(puzzle.home)
        self._source.spend(token, len(self._found) // 16 + len(played) * (1 + size // 64))
        total = turns.identity(size)
        for move in played:
            if move.turn is None:
                cause = f"{move.name} depends on the state, so a sequence cannot contain it"
                raise self._source.error(token, cause)
            if kind in ("move", "alias") and puzzle.is_power_of(move, puzzle.regrips):
                cause = f"{move.name} is a regrip, so this can only be a shorthand"
                raise self._source.error(token, cause)
            total = turns.compose(total, move.turn, puzzle.orientations)
        return total

    def _expand(self, name: str, body: Node, scope: Scope) -> Move:
        self._evaluator.asked = False
        statements = list(self._statements(body, scope, ()))
        if len(statements) == 1:
            motion = self._verbs.whole_motion(statements[0].node, statements[0].scope)
            if motion is not None:
                return Move(name, rules=motion)
        effects, repeats = separated(self._source, self._effects(statements))
        rules = self._rules(name, effects)
        if repeats:
            own = rules if effects or self._evaluator.asked else None
            return repeating(
                self._source, name, own, repeats, self._pass, partial(self._rules, name)
            )
        if any(rule.when != TRUE or rule.writes for rule in rules):
            return Move(name, rules=rules)
        if self._is_game and body.children and not rules:
            return Move(name)  # This level has no place for it, so it is never legal.
        if self._evaluator.asked and not rules:
            return Move(name)  # its conditions contradict each other, so it is never legal
        still = turns.identity(len(self._puzzle.home))
        source, twists = list(still.source), list(still.twist)
        carries = [carry for rule in rules for carry in rule.carries]
        for slot, origin, twist in carries:
            source[slot], twists[slot] = origin, twist
        grips = frozenset(slot for slot, origin, twist in carries if slot == origin and not twist)
        return Move(name, Turn(tuple(source), tuple(twists)), grips=grips)

    def _rules(self, name: str, effects: list[_Effect]) -> tuple[Rule, ...]:
        self._check_clashes(name, effects)
        return _merged([effect.rule for effect in effects])

    def _pass(self, repeat: Repeat) -> Iterator[_Effect | Repeat]:
        return self._effects(self._statements(repeat.body, repeat.scope, repeat.calls))

    def _statements(
        self, block: Node, scope: Scope, calls: tuple[str, ...]
    ) -> Iterator[_Statement]:
        for node, inner in self._evaluator.unroll(block.children, scope):
            if node.data == "perform":
                yield from self._perform(node, inner, calls)
            else:
                yield _Statement(node, inner, calls)

    def _effects(self, statements: Iterable[_Statement]) -> Iterator[_Effect | Repeat]:
        for node, scope, calls in statements:
            if node.data == "cycle":
                yield from self._cycle(node, scope)
            elif node.data == "assignment":
                left, right = node.children
                slot = self._evaluator.slot(left, self._evaluator.value(left, scope))
                value = self._evaluator.content(right, scope, slot)
                yield from self._assign(node, slot, value, scope.given)
            elif node.data == "repetition":
                yield Repeat(node, scope, calls)
            else:
                self._evaluator.asked, run = True, object()
                yield from (_Effect(node, rule, run) for rule in self._verbs.rules(node, scope))

    def _perform(self, node: Node, scope: Scope, calls: tuple[str, ...]) -> Iterator[_Statement]:
        name = str(node.children[0])
        if name not in self._actions:
            hint = suggestion(name, self._actions)
            raise self._source.error(node, f"unknown action '{name}'{hint}")
        if name in calls:
            raise self._source.error(node, f"the action '{name}' calls itself")
        if len(calls) >= MAX_NESTING:
            raise self._source.error(node, f"actions are nested more than {MAX_NESTING} deep")
        action, home = self._actions[name]
        _, parameters, body = action.children
        inner = self._evaluator.pass_arguments(node, parameters, home, scope)
        return self._statements(body, inner, (*calls, name))

    def _cycle(self, node: Node, scope: Scope) -> Iterator[_Effect]:
        *entries, closing = node.children
        slots = read_slots(self._evaluator, entries, scope)
        if not slots:
            return
        names = self._board.slot_names
        [(repeated, times)] = Counter(slot.number for slot in slots).most_common(1)
        if times > 1:
            raise self._source.error(node, f"{names[repeated]} is in this cycle twice")
        first = slots[0]
        extra = read_twist(self._evaluator, closing, scope)
        extra = twisted(self._evaluator, closing, first.number, extra)
        steps = list(
            zip(slots, [*slots[1:], Slot(first.number, first.sticker + extra)], strict=True)
        )
        groups = [self._board.group_of[slot.number] for slot in slots]
        strangers = [s for s, group in zip(slots, groups, strict=True) if group is not groups[0]]
        if not strangers:
            k = groups[0].orientations
            carries = tuple((b.number, a.number, (b.sticker - a.sticker) % k) for a, b in steps)
            yield _Effect(node, Rule(scope.given, carries), run=object())
        elif all(group.variable for group in groups):
            for origin, slot in steps:
                yield from self._assign(node, slot, origin, scope.given)
        else:
            pair = f"{names[first.number]} and {names[strangers[0].number]}"
            raise self._source.error(node, f"{pair} are in different sets, so share no cycle")

    def _assign(self, node: Node, slot: Slot, value: Value, given: Condition) -> Iterator[_Effect]:
        operators, group = self._evaluator.operators, self._board.group_of[slot.number]
        if isinstance(value, Slot) and self._board.group_of[value.number].orientations > 1:
            raise self._source.error(node, "':=' would lose the piece's twist; use a cycle")
        run = object()
        for label, case in operators.cases(node, value).items():
            when = operators.checked(node, self._board.logic.all_of([given, case]))
            if label in group.labels:
                cell = group.labels[label] * group.orientations
                if when != FALSE:
                    yield _Effect(node, Rule(when, writes=((slot.number, cell),)), run)
            elif operators.possible(node, when):
                raise self._source.error(node, operators.never_holds(slot, label))

    def _check_clashes(self, name: str, effects: list[_Effect]) -> None:
        by_slot: dict[int, dict[Condition, _Effect]] = defaultdict(dict)
        for effect in effects:
            when = effect.rule.when
            for slot in _changed(effect.rule):
                if when in by_slot[slot]:
                    self._check_clash(name, slot, by_slot[slot][when], effect)
                by_slot[slot][when] = effect
        for slot, found in by_slot.items():
            if len({effect.run for effect in found.values()}) == 1:
                continue
            for first, second in combinations(found.values(), 2):
                if self._effort[0] < 0:
                    return
                self._check_clash(name, slot, first, second)

    def _check_clash(self, name: str, slot: int, first: _Effect, second: _Effect) -> None:
        logic = self._board.logic
        self._effort[0] -= 1
        both = logic.all_of([first.rule.when, second.rule.when])
        try:
            labels = logic.example(both, self._supply, self._effort)
        except Undecided:
            return
        if labels is None:
            return
        cause = f"move {name} has two effects on {self._board.slot_names[slot]} at once"
        if first.statement is second.statement:
            cause += "; this statement makes both"
        else:
            cause += f"; the other is on line {first.statement.meta.line}"
        raise self._source.error(second.statement, cause + self._when(labels))

    def _when(self, labels: Labels) -> str:
        """For a clash that depends on the state: a state that has it, and what to do about it."""
        if not labels:
            return ""
        puzzle = self._puzzle
        facts = ", ".join(
            f"{puzzle.slot_names[slot]} is {puzzle.sets[puzzle.set_of[slot]].labels[label]}"
            for slot, label in sorted(labels.items())
        )
        state = write_state(puzzle, _nearest_state(puzzle, labels))
        example = f', as in the state "{state}"' if len(state) <= _LONGEST_STATE_SHOWN else ""
        return (
            f". That happens when {facts}{example}. Such a state counts even if play never "
            "reaches it, since solvers also search back from the goal. Add a condition that "
            "leaves only one of the effects there"
        )

    def _supply(self, slot: int, label: int) -> tuple[object, int]:
        group = self._board.group_of[slot]
        if (slot, label) in self._puzzle.forbidden:
            return slot, 0
        key = group.number, label
        return (slot, 1) if group.variable else (key, self._counts[key])


def _nearest_state(puzzle: Definition, labels: Labels) -> Cells:
    """The goal, with pieces swapped and variables set so that the slots have these labels."""
    cells, settled = list(puzzle.home), set()
    for slot, label in labels.items():
        k, number = puzzle.orientations[slot], puzzle.set_of[slot]
        if not puzzle.sets[number].variable:
            free = (other for other in (slot, *puzzle.slots_of(number)) if other not in settled)
            cells[next(other for other in free if cells[other] // k == label)] = cells[slot]
        cells[slot] = label * k
        settled.add(slot)
    return tuple(cells)


def _changed(rule: Rule) -> set[int]:
    return {effect[0] for effect in (*rule.carries, *rule.writes)}


def _merged(rules: list[Rule]) -> tuple[Rule, ...]:
    """One rule for each condition, except that the player must still see a clash as two rules."""
    bundles: list[list[Rule]] = []
    latest: dict[Condition, tuple[list[Rule], set[int]]] = {}
    for rule in rules:
        if rule.when not in latest or latest[rule.when][1] & _changed(rule):
            bundles.append([])
            latest[rule.when] = bundles[-1], set()
        latest[rule.when][0].append(rule)
        latest[rule.when][1].update(_changed(rule))
    return tuple(
        Rule(
            bundle[0].when,
            tuple(carry for rule in bundle for carry in rule.carries),
            tuple(write for rule in bundle for write in rule.writes),
        )
        for bundle in bundles
    )
