"""A game's moves for one level, as language/moves.py and verbs.py make them."""

from __future__ import annotations

from collections.abc import Callable

from puzzledsl.portable.games.conditions import (
    ALWAYS_TRUE,
    ComputedTest,
    GameTest,
    GameValue,
    SlotTest,
    joined_tests,
)
from puzzledsl.portable.games.expressions import GameEvaluator, both_tests
from puzzledsl.portable.games.motions import (
    Carry,
    GameMotion,
    GameMove,
    PushMotion,
    SlideMotion,
    StackMotion,
    Write,
    game_rule,
)
from puzzledsl.portable.games.operators import slot_number, way_number
from puzzledsl.portable.games.pictures import LEVEL_GAP
from puzzledsl.portable.games.values import (
    GameEntry,
    GameFormula,
    GameNode,
    GameScope,
    GameSlot,
    GameWord,
    flattened,
)
from puzzledsl.portable.host import Ints, Lookup

_MOST_TURN_POWERS = 1000


class _PendingRule:
    def __init__(self, when: GameTest, carries: list[Carry], writes: list[Write]) -> None:
        self.when, self.carries, self.writes = when, carries, writes


class _GamePass:
    """Effects that happen together: those of a move, or of one pass of a repeat."""

    def __init__(self) -> None:
        self.verbs: list[GameMotion] = []
        self.rules: list[_PendingRule] = []
        self.repeats: list[GameEntry] = []

    def add(self, when: GameTest, carries: list[Carry], writes: list[Write]) -> None:
        if len(self.rules) == 0 or self.rules[-1].when is not when:
            self.rules.append(_PendingRule(when, [], []))
        self.rules[-1].carries.extend(carries)
        self.rules[-1].writes.extend(writes)


class GameMoveMaker:
    """`counts` says how often each cell occurs at the start."""

    def __init__(self, evaluator: GameEvaluator, counts: list[int], has_all_powers: bool) -> None:
        self._evaluator, self._names, self._counts = evaluator, evaluator.names, counts
        self._has_all_powers = has_all_powers
        self._actions: Lookup[str, GameFormula] = Lookup()
        self._pieces = [own for own in self._names.domains[0] if own != LEVEL_GAP]
        self._only = [self._names.accepting([label]) for label in self._names.labels]

    def declare_action(self, entry: GameEntry) -> None:
        self._actions.set(entry.node.parts[0].text, GameFormula(entry.node, entry.scope))

    def moves(self, entry: GameEntry) -> list[GameMove]:
        """A move that ignores the state brings its powers."""
        words, title, price, body = entry.node.parts
        name = self._name(title, entry.scope)
        cost = self._evaluator.integer(price, entry.scope) if price.kind else 1
        if cost < 0:
            raise price.fault(f"a cost cannot be {cost}")
        own = self._pass(body, entry.scope)
        repeats = [self._motions(self._pass(r.node.parts[0], r.scope)) for r in own.repeats]
        motions = self._motions(own)
        if len(motions) == 0 and len(repeats) and not _has_effects(body):
            motions = repeats[0]
        moves = [GameMove(name, cost, motions, repeats)]
        is_plain = len(own.rules) == 1 and len(own.verbs) + len(repeats) == 0
        if is_plain and words.parts[0].text != "oneway":
            rule = own.rules[0]
            if rule.when is ALWAYS_TRUE and len(rule.writes) == 0:
                moves.extend(self._powers(entry.node, moves[0], rule.carries))
        return moves

    def _name(self, title: GameNode, scope: GameScope) -> str:
        minus, word, axes, power = title.parts
        name = minus.text + self._evaluator.text(word, scope)
        if axes.kind:
            name += "[" + ",".join(self._evaluator.label(own, scope) for own in axes.parts) + "]"
        return name + power.text

    def _powers(self, node: GameNode, move: GameMove, carries: list[Carry]) -> list[GameMove]:
        modulus = self._names.orientations
        step: Lookup[int, Carry] = Lookup()
        for carry in carries:
            step.set(carry[0], carry)
        powers = [carries]
        while any(to != source or twist != 0 for to, source, twist in powers[-1]):
            if len(powers) > _MOST_TURN_POWERS:
                raise node.fault(f"{move.name} has too many powers for an exported solver")
            pairs = [(own, step.get(own[1]) or own) for own in powers[-1]]
            powers.append([(a[0], b[1], (a[2] + b[2]) % modulus) for a, b in pairs])
        order = len(powers)
        found: list[GameMove] = []
        for exponent in range(2, order):
            if self._has_all_powers or exponent == order - 1:
                amount = min(exponent, order - exponent)
                name = move.name + (str(amount) if amount > 1 else "")
                rule = game_rule(ALWAYS_TRUE, powers[exponent - 1], [], self._counts)
                found.append(
                    GameMove(name + ("'" if amount < exponent else ""), move.cost, [rule], [])
                )
        return found

    def _motions(self, own: _GamePass) -> list[GameMotion]:
        rules = [game_rule(r.when, r.carries, r.writes, self._counts) for r in own.rules]
        return [*own.verbs, *rules]

    def _pass(self, block: GameNode, scope: GameScope) -> _GamePass:
        own = _GamePass()
        self._add_block(own, block, scope, ALWAYS_TRUE)
        return own

    def _add_block(
        self, own: _GamePass, block: GameNode, scope: GameScope, given: GameTest
    ) -> None:
        for entry in self._evaluator.unroll(block.parts, scope, given):
            node = entry.node
            if node.kind == "perform":
                action = self._actions.get(node.parts[0].text)
                if action is None:
                    raise node.fault(f"unknown action '{node.parts[0].text}'")
                inner = self._evaluator.passed(action, node, entry.scope)
                self._add_block(own, action.body, inner, entry.given)
            elif node.kind == "cycle":
                self._add_cycle(own, entry)
            elif node.kind == "assignment":
                self._add_assignment(own, entry)
            elif node.kind == "repetition":
                own.repeats.append(entry)
            else:
                self._add_verb(own, entry)

    def _add_cycle(self, own: _GamePass, entry: GameEntry) -> None:
        node, modulus = entry.node, self._names.orientations
        items = self._evaluator.items(node.parts[:-1], entry.scope, False)
        slots = [slot_number(node, item) for item, _ in items]
        closing = self._evaluator.twist(node.parts[-1], entry.scope)
        carries: list[Carry] = []
        for place, slot in enumerate(slots):
            if slots.index(slot) < place:
                raise node.fault(f"{self._names.slot_names[slot]} is in this cycle twice")
            following = (place + 1) % len(slots)
            twist = items[following][1] + (0 if following else closing) - items[place][1]
            carries.append((slots[following], slot, (twist + modulus) % modulus))
        if len(carries):
            own.add(entry.given, carries, [])

    def _add_assignment(self, own: _GamePass, entry: GameEntry) -> None:
        node, evaluator = entry.node, self._evaluator
        slot = slot_number(node, evaluator.value(node.parts[0], entry.scope))
        value = evaluator.content(node.parts[1], entry.scope, GameSlot(slot))
        if isinstance(value, GameWord):
            own.add(entry.given, [], [(slot, self._names.cell_for(node, slot, value.text))])
            return
        reading = evaluator.operators.reading(node, value)
        for label in self._names.domains[slot]:
            cell = self._names.cell_for(node, slot, label)
            when = both_tests(entry.given, self._comes_to(node, reading, (slot, cell)))
            own.add(when, [], [(slot, cell)])

    def _comes_to(
        self, node: GameNode, reading: Callable[[Ints], GameWord], write: Write
    ) -> GameTest:
        slot, cell = write
        return ComputedTest(lambda s: self._names.cell_for(node, slot, reading(s).text) == cell)

    def _add_verb(self, own: _GamePass, entry: GameEntry) -> None:
        """Under a condition, or from one square, it is written out as rules."""
        node, scope = entry.node, entry.scope
        is_on_stacks = node.kind in ("take", "pour")
        motion = self._on_stacks(node, scope) if is_on_stacks else self._along(node, scope)
        origins = motion.origins()
        if not is_on_stacks and node.parts[2].kind:
            origins = [slot_number(node, self._evaluator.value(node.parts[2], scope))]
        elif entry.given is ALWAYS_TRUE:
            own.verbs.append(motion)
            return
        movers = [cell for cell, flag in enumerate(motion.movers) if flag]
        for origin in origins:
            for mover in movers:
                for effect in motion.cases(origin, mover):
                    tests: list[GameTest] = [SlotTest(origin, self._only[mover]), *effect.tests]
                    own.add(joined_tests(True, [entry.given, *tests]), effect.carries, [])

    def _along(self, node: GameNode, scope: GameScope) -> GameMotion:
        drawing, empty, row = self._names.drawing, self._only[0], node.parts[3]
        movers = self._accepting([node.parts[0]], scope)
        way = way_number(node, self._evaluator.value(node.parts[1], scope))
        onward = [drawing.beside(slot, way) for slot in range(len(drawing.squares))]
        if node.kind == "step":
            return PushMotion(
                movers, onward, empty, [self._accepting([p], scope) for p in row.parts]
            )
        if not row.kind:
            return SlideMotion(movers, onward, empty, self._names.accepting(self._pieces), True)
        named = [part for part in row.parts if part.text != "wall"]
        stoppers = self._accepting(named, scope)
        return SlideMotion(movers, onward, empty, stoppers, len(named) < len(row.parts))

    def _on_stacks(self, node: GameNode, scope: GameScope) -> GameMotion:
        source, target = self._stack(node.parts[1], scope), self._stack(node.parts[2], scope)
        if any(slot in target for slot in source):
            raise node.fault("a slot is in these stacks twice")
        movers, onto = self._accepting([node.parts[0]], scope), self._onto(node.parts[3], scope)
        return StackMotion(movers, (source, target), onto, self._only, node.kind == "pour")

    def _stack(self, node: GameNode, scope: GameScope) -> list[int]:
        parts: list[GameValue] = flattened(self._evaluator.value(node, scope))
        if len(parts) == 0:
            raise node.fault("a stack needs at least one slot")
        return [slot_number(node, part) for part in parts]

    def _onto(self, node: GameNode, scope: GameScope) -> list[list[int]]:
        labels = self._names.labels
        bound = scope.meaning_of(node.text) if node.kind == "NAME" else None
        if isinstance(bound, GameFormula) and bound.parameters.kind:
            return [self._fitting(bound, upper) for upper in labels]
        if node.text == "same" and bound is None:
            return self._only
        below = self._accepting([node], scope) if node.kind else self._names.accepting(self._pieces)
        return [below for _ in labels]

    def _fitting(self, formula: GameFormula, upper: str) -> list[int]:
        first, second = formula.parameters.parts
        scope = GameScope(first.text, GameWord(upper), formula.home)
        fitting: list[str] = []
        for lower in self._names.labels:
            if upper in self._pieces and lower in self._pieces:
                inner = GameScope(second.text, GameWord(lower), scope)
                if self._evaluator.condition(formula.body, inner) is ALWAYS_TRUE:
                    fitting.append(lower)
        return self._names.accepting(fitting)

    def _accepting(self, nodes: list[GameNode], scope: GameScope) -> list[int]:
        labels = [label for node in nodes for label in self._evaluator.labels(node, scope)]
        for label in labels:
            if label not in self._pieces:
                raise nodes[0].fault(f"the board has no piece '{label}'")
        return self._names.accepting(labels)


def _has_effects(block: GameNode) -> bool:
    """Has it a statement outside its repeats, though this level may have no place for it?"""
    if block.kind in ("cycle", "assignment", "step", "slide", "take", "pour"):
        return True
    return block.kind != "repetition" and any(_has_effects(part) for part in block.parts)
