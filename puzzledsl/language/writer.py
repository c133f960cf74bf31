"""Any puzzle as .puzzle text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from textwrap import indent

from puzzledsl.errors import PuzzleError
from puzzledsl.language.spelling import Slots, abridged, is_name, move_word, quoted, word, wrapped
from puzzledsl.model import turns
from puzzledsl.model.blocks import GAP
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import (
    AllOf,
    Cells,
    Condition,
    DeclaredMethod,
    Goal,
    Holds,
    Look,
    Move,
    Notation,
    Rule,
)


def write(puzzle: Definition) -> str:
    paragraphs = ("\n".join(lines) for lines in _Writer(puzzle).paragraphs())
    return "\n\n".join(filter(None, paragraphs)) + "\n"


class _Writer:
    def __init__(self, puzzle: Definition) -> None:
        self._puzzle, self._slots = puzzle, Slots(puzzle)

    def paragraphs(self) -> Iterator[Iterable[str]]:
        puzzle = self._puzzle
        yield [f"puzzle {word(puzzle.name or 'unnamed')}"]
        yield (line for n in range(len(puzzle.sets)) for line in self._declaration(n))
        yield (line for n in range(len(puzzle.sets)) for line in self._labelling(n))
        yield (line for n in range(len(puzzle.sets)) for line in self._start(n))
        yield self._restrictions()
        steps = len(puzzle.board.steps) if puzzle.board else 0  # the picture declares them
        yield (self._move("move", move) for move in puzzle.declared[steps:])
        yield (self._move("rotation", move) for move in puzzle.rotations)
        yield (self._move("alias", move) for move in puzzle.aliases)
        yield (self._move("regrip", move) for move in puzzle.regrips)
        yield (f"shorthand {move_word(name)} = {quoted(text)}" for name, text in puzzle.shorthands)
        yield from map(self._notation, puzzle.notations)
        yield self._spellings()
        if puzzle.metric != "power":
            yield [f"metric {puzzle.metric}"]
        if puzzle.allowed is not None:
            yield [wrapped("only <", map(move_word, puzzle.allowed), ">")]
        if puzzle.aim:
            yield [wrapped("goal ", self._goal(puzzle.aim))]
        yield (wrapped(f"goal {word(goal.name)} ", self._goal(goal)) for goal in puzzle.goals)
        yield from map(self._method, puzzle.methods)
        yield self._facelets()
        if puzzle.look:
            yield self._look(puzzle.look)

    def _facelets(self) -> Iterator[str]:
        usual, named = self._puzzle.facelets, self._puzzle.facelet_orders
        orders = [(f"facelets {word(name)} [", order) for name, order in named]
        if usual and not (named and named[0][1] == usual):
            orders.insert(0, ("facelets [", usual))
        for head, order in orders:
            words = (quoted(f) if isinstance(f, str) else self._slots.sticker(*f) for f in order)
            yield wrapped(head, words, "]")

    def _pieces(self, number: int, cells: Cells) -> list[tuple[int, int]]:
        k = self._puzzle.sets[number].orientations
        return [divmod(cells[slot], k) for slot in self._puzzle.slots_of(number)]

    def _is_board(self, number: int) -> bool:
        return bool(self._puzzle.blocks and self._puzzle.blocks.set_number == number)

    def _picture(self, number: int) -> Iterator[str]:
        puzzle, group = self._puzzle, self._slots.sets[number]
        height, width = group.shape
        marks = ["#"] * (height * width)
        pieces = self._pieces(number, puzzle.origin)
        for place, (label, _) in zip(group.places or range(len(marks)), pieces, strict=True):
            marks[place] = group.labels[label].replace(GAP, ".")
        manner = " lengthwise" * bool(puzzle.blocks and puzzle.blocks.lengthwise)
        yield f"blocks {word(group.name)}{manner} {{"
        yield from (f'    "{" ".join(marks[n : n + width])}"' for n in range(0, len(marks), width))
        yield "}"

    def _declaration(self, number: int) -> Iterator[str]:
        group, axes = self._slots.sets[number], self._slots.axes[number]
        labels = ["{", *abridged(map(word, group.labels)), "}"]
        if self._is_board(number):
            yield from self._picture(number)
        elif group.variable and axes:
            yield wrapped(f"var {word(group.name)}{axes}: ", labels)
        elif group.variable:
            if is_name(group.name) and group.name not in group.slots:
                yield wrapped(f"type {group.name} = ", labels)
                labels = [group.name]
            names = [f"{word(slot)}," for slot in group.slots[:-1]] + [f"{word(group.slots[-1])}:"]
            yield wrapped("var ", names + labels)
        else:
            words = ["stickers"] if group.stickers else []
            words += [] if axes else ["{", *abridged(map(word, group.slots)), "}"]
            if group.stickers and axes:
                words.append(str(group.orientations))
            elif group.orientations > 1 and not group.stickers:
                words.append(f"orientations {group.orientations}")
            met = list(dict.fromkeys(label for label, _ in self._pieces(number, self._puzzle.home)))
            foreign = group.stickers and not set(group.labels) <= set(group.slots)
            if foreign or met != list(range(len(group.labels))):
                words += [":", *labels]
            yield wrapped(f"pieces {word(group.name)}{axes} ", words)

    def _labelling(self, number: int) -> Iterator[str]:
        group, words = self._slots.sets[number], self._labels(number, self._puzzle.home)
        numbers = map(str, range(1, len(words) + 1))
        default: Iterable[str] = numbers if self._slots.axes[number] else map(word, group.slots)
        if self._is_board(number):
            default = self._labels(number, self._puzzle.origin)
        if group.variable or words != list(default):
            yield self._assigned("goal ", number, words)

    def _start(self, number: int) -> Iterator[str]:
        if self._puzzle.initial and not self._is_board(number):
            yield self._assigned("start ", number, self._labels(number, self._puzzle.initial))

    def _labels(self, number: int, cells: Cells) -> list[str]:
        group, words = self._slots.sets[number], []
        for label, twist in self._pieces(number, cells):
            period = group.period(label)
            hidden = "" if period == group.orientations else "?" if period == 1 else f"%{period}"
            words.append(word(group.labels[label]) + (f"+{twist}" if twist else "") + hidden)
        return words

    def _assigned(self, keyword: str, number: int, labels: list[str]) -> str:
        *others, last = self._slots.several(self._puzzle.slots_of(number))
        first, *rest = abridged(labels)
        return wrapped(
            keyword, [*(f"{name}," for name in others), last, "=", f"[{first}", *rest], "]"
        )

    def _restrictions(self) -> Iterator[str]:
        puzzle = self._puzzle
        homes, banned = defaultdict(list), defaultdict(list)
        for slot, cell in enumerate(puzzle.home):
            homes[puzzle.set_of[slot], cell // puzzle.orientations[slot]].append(slot)
        for bond in puzzle.bonds:
            if len(slots := [slot for piece in bond for slot in homes[piece]]) > 1:
                yield wrapped("bond [", self._slots.several(slots), "]")
        for slot, label in sorted(puzzle.forbidden):
            banned[self._label(slot, label)].append(slot)
        for name, slots in banned.items():
            yield wrapped(f"forbid [{name}] in [", self._slots.several(slots), "]")

    def _notation(self, notation: Notation) -> Iterator[str]:
        yield f"notation {word(notation.name)} {{" if notation.name else "notation {"
        for move, text in notation.spellings:
            yield f"    {move_word(move)} = {quoted(text)}"
        for form in notation.forms:
            texts = " or ".join(quoted(text) for text in (form.text, form.other) if text)
            yield f"    {', '.join(map(move_word, form.moves))} = {texts}"
        for name, text in notation.shorthands:
            yield f"    shorthand {move_word(name)} = {quoted(text)}"
        for axis in notation.axes:
            head = f"    axis {quoted(' '.join(axis.faces))} = {quoted(axis.rotation)}"
            yield " ".join([head, "{", *map(quoted, axis.layers), "}"])
        yield "}"

    def _spellings(self) -> Iterator[str]:
        words: dict[str, dict[str, None]] = defaultdict(dict)
        for number, text, cell in self._puzzle.spellings:
            group = self._puzzle.sets[number]
            label, twist = divmod(cell, group.orientations)
            words[word(group.labels[label]) + f"+{twist}" * (twist > 0)][word(text)] = None
        return (wrapped(f"spell {label} as [", texts, "]") for label, texts in words.items())

    def _label(self, slot: int, label: int) -> str:
        return word(self._puzzle.sets[self._puzzle.set_of[slot]].labels[label])

    def _move(self, kind: str, move: Move) -> str:
        # Rules that turn out not to depend on the state must not gain an inverse.
        fixed = move.rules and all(r.when == AllOf(()) and not r.writes for r in move.rules)
        oneway = kind == "move" and not move.repeats and (fixed or (move.turn and not move.powers))
        head = f"{'oneway ' if oneway else ''}{kind} {move_word(move.name)}"
        head += f" cost {move.cost}" * (move.cost != 1)
        if move.turn is None:
            lines = [f"{head} {{", *map(self._rule, move.rules or [self._never()])]
            for rules in move.repeats:
                lines += ["    repeat {", *(indent(self._rule(r), "    ") for r in rules), "    }"]
            return "\n".join([*lines, "}"])
        held = sorted(turns.touched(move.turn) | move.grips)
        cycles = self._cycles((s, move.turn.source[s], move.turn.twist[s]) for s in held)
        return wrapped(f"{head} = ", cycles) if cycles else f"{head} {{ }}"

    def _never(self) -> Rule:
        """A rule that asks about the state and never applies, for a move that is never legal."""
        for number, group in enumerate(self._puzzle.sets):
            if len(group.labels) > 1:
                slot = self._puzzle.slots_of(number)[0]
                return Rule(AllOf(tuple(Holds(slot, frozenset([n])) for n in (0, 1))))
        raise PuzzleError("the language cannot state a move that is never legal in this puzzle")

    def _cycles(self, carries: Iterable[tuple[int, int, int]]) -> list[str]:
        onward = {origin: (slot, twist) for slot, origin, twist in carries}
        found = []
        for slot in sorted(onward):
            words, sticker = [], 0
            while slot in onward:
                words.append(self._slots.sticker(slot, sticker))
                slot, twist = onward.pop(slot)
                sticker = (sticker + twist) % self._puzzle.orientations[slot]
            if words:
                words[0] = "(" + words[0]
                words[-1] += f")+{sticker}" if sticker else ")"
                found += [" ".join(words)] if sum(map(len, words)) < 80 else words
        return found

    def _rule(self, rule: Rule) -> str:
        effects = self._cycles(rule.carries)
        for slot, cell in rule.writes:
            label, twist = divmod(cell, self._puzzle.orientations[slot])
            if twist:
                raise PuzzleError("the language cannot assign a twisted piece to a slot")
            effects.append(f"{self._slots.sticker(slot)} := {self._label(slot, label)}")
        if rule.when == AllOf(()):
            return wrapped("    ", effects)
        return wrapped("    if ", [*self._condition(rule.when), "{", *effects, "}"])

    def _condition(self, condition: Condition) -> list[str]:
        if isinstance(condition, Holds):
            slot, labels = condition.slot, condition.labels
            count = len(self._puzzle.sets[self._puzzle.set_of[slot]].labels)
            others = set(range(count)) - labels
            sign = "==" if len(labels) == 1 else "!=" if len(others) == 1 else "in"
            names = ", ".join(
                self._label(slot, n) for n in sorted(others if sign == "!=" else labels)
            )
            test = f"{self._slots.operand(slot)} {sign} {f'({names})' if sign == 'in' else names}"
            return [test if labels else "any()"]
        every = isinstance(condition, AllOf)
        words: list[str] = []
        for part in condition.parts:
            inner = self._condition(part)
            if len(inner) > 1:
                inner = ["(" + inner[0], *inner[1:-1], inner[-1] + ")"]
            words += ["and" if every else "or", *inner]
        return words[1:] or ["all()" if every else "any()"]

    def _goal(self, goal: Goal) -> list[str]:
        if goal.when is not None:
            return ["if", *self._condition(goal.when)]
        words = []
        for kind in ("solved", "placed", "oriented"):
            if slots := getattr(goal, kind):
                words += [kind, *self._slots.several(slots)]
        return ["{", *words, *["any rotation"] * bool(words and goal.any_rotation), "}"]

    def _method(self, method: DeclaredMethod) -> Iterator[str]:
        yield f"method {word(method.name)} {{"
        for stage in method.stages:
            if not stage.goals:
                unnamed = stage.name in ("", f"<{' '.join(stage.moves)}>")
                head = "    stage <" if unnamed else f"    stage {word(stage.name)} <"
                yield wrapped(head, map(move_word, stage.moves), ">")
                continue
            words: list[str] = []
            for goal in stage.goals:
                name = goal.name if words else stage.name
                words += ["or", *([word(name)] if name else []), *self._goal(goal)]
            yield wrapped("    stage ", words[1:])
        yield "}"

    def _look(self, look: Look) -> Iterator[str]:
        yield "look {"
        if look.colours:
            pairs = (f"{word(name)} = {word(colour)}" for name, colour in look.colours)
            yield wrapped("    colours { ", pairs, " }")
        if look.captions:
            yield "    captions"
        for kind, numbers in (("pegs", look.pegs), ("stack", look.stacks)):
            yield from (f"    {kind} {word(self._slots.sets[n].name)}" for n in numbers)
        for patch in look.patches:
            fixed = patch.slot < 0
            shown = (
                quoted(patch.colour) if fixed else self._slots.sticker(patch.slot, patch.sticker)
            )
            points = ", ".join(f"({_decimal(x)}, {_decimal(y)})" for x, y in patch.corners)
            figure = f"polygon corners ({points})" if points else "hidden"
            if patch.frame:
                placing = zip(("at", "across", "down"), patch.frame, strict=True)
                figure += "".join(f" {n} ({_decimal(x)}, {_decimal(y)})" for n, (x, y) in placing)
                figure += " outline piece"
            colour = f" colour {word(patch.colour)}" if patch.colour and not fixed else ""
            yield f"    {figure}{colour} [{shown}]"
        yield "}"


def _decimal(number: float) -> str:
    return f"{number:.4f}".rstrip("0").rstrip(".")
