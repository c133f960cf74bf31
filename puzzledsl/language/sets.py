"""Declaring sets of slots, and labelling their pieces to give the home state."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Container
from itertools import product
from typing import Any, NamedTuple

from lark import Token

from puzzledsl.errors import suggestion
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.lists import Item, read_items, read_labels, twisted
from puzzledsl.language.logic import TRUE
from puzzledsl.language.source import MAX_CELL, Node
from puzzledsl.language.values import Group, Label, Scope, Slot, as_label
from puzzledsl.model.definition import MAX_POINTS
from puzzledsl.model.parts import Cells, SlotSet

_UNREADABLE = re.compile(r"[\s,;/]|\+[0-9]+$|^$")


class _Layout(NamedTuple):
    slots: tuple[str, ...]
    axes: tuple[dict[Label, int], ...] = ()
    places: tuple[int, ...] = ()  # of the slots, if there are holes


class Sets:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._board, self._source = evaluator, evaluator.board, evaluator.source
        self._types: dict[Group, list[Label]] = {}
        self._usual: dict[Group, list[Label]] = {}  # where the labels are not the slots' names
        self._given: dict[int, Item] = {}  # this and the next: by slot
        self._started: dict[int, Item] = {}
        self._points = 0

    def declare_type(self, node: Node, scope: Scope) -> None:
        name, members = node.children
        self._board.declare(name, name, tuple(self._labels(members, scope)))

    def declare_pieces(self, node: Node, scope: Scope) -> None:
        token, places, *rest = node.children
        name, stickers = self._evaluator.name(token, scope), node.data == "stickers"
        layout = self._layout(name, places, scope)
        if stickers:
            slots = layout.slots
            orientations = len(slots[0])
            if odd := [slot for slot in slots if len(slot) != orientations]:
                cause = f"'{odd[0]}' and '{slots[0]}' have different numbers of stickers"
                raise self._source.error(places, cause)
        else:
            orientations = self._evaluator.integer(rest[0].children[1], scope) if rest[0] else 1
            stickers = bool(rest[0]) and rest[0].children[0] == "stickers"
            if stickers and not layout.axes:
                raise self._source.error(rest[0], "for named slots, write 'stickers { … }'")
            if orientations < 1:
                raise self._source.error(rest[0], "a piece has at least 1 orientation")
        labels = self._labels(rest[-1].children[0], scope) if rest[-1] else None
        self._add(name, token, layout, labels, orientations=orientations, stickers=stickers)

    def declare_stickered(
        self, name: str, node: Node, labels: list[str], *, is_named: bool
    ) -> None:
        """Pieces with these letters on their stickers, in slots that are named so or numbered."""
        numbers: list[Label] = list(range(1, len(labels) + 1))
        numbered = _indexed(name, [numbers], list(range(len(labels))))
        layout = _Layout(tuple(labels)) if is_named else numbered
        self._add(name, node, layout, None, orientations=len(labels[0]), stickers=True)
        self._usual[self._board.groups[-1]] = list(labels)
        self._board.labels.update(labels)

    def declare_board(
        self,
        token: Node,
        scope: Scope,
        shape: tuple[int, int],
        start: dict[int, Label],
        *,
        labels: list[Label] | None = None,
        twists: list[int] | None = None,
        orientations: int = 1,
    ) -> Group:
        """A grid of pieces, given the label that starts in each place that is no hole.

        With `labels` it may hold others too, and its home has the labels of its start.
        """
        name, drawn = self._evaluator.name(token, scope), tuple(start.values())
        self._check_points(token, math.prod(shape))
        layout = _indexed(name, [list(range(1, size + 1)) for size in shape], list(start))
        known = labels or list(dict.fromkeys(drawn))
        self._add(name, token, layout, known, orientations=orientations, drawn=drawn)
        group = self._board.groups[-1]
        pieces = zip(drawn, twists or [0] * len(drawn), strict=True)
        self._started |= {n: Item(token, *piece) for n, piece in enumerate(pieces, group.first)}
        if labels:
            self._usual[group] = list(drawn)
        self._board.labels.update(known)
        return group

    def declare_variables(self, node: Node, scope: Scope) -> None:
        """An indexed variable is a set; a run of plain ones is a set named after their type."""
        *variables, of_type = node.children
        kind = of_type.children[0]
        labels = self._labels(kind, scope)
        plain: list[str] = []
        for variable, following in zip(variables, [*variables[1:], None], strict=True):
            token, places = variable.children
            name = self._evaluator.name(token, scope)
            if places:
                self._add(name, token, self._layout(name, places, scope), labels, variable=True)
                continue
            plain.append(name)
            if following is None or following.children[1]:
                taken = {group.name for group in self._board.groups}
                name = str(kind) if isinstance(kind, str) and kind not in taken else plain[0]
                self._add(name, node, _Layout(tuple(plain)), labels, variable=True)
                plain = []

    def label(self, node: Node, scope: Scope) -> None:
        """goal slots = labels, or the same with start"""
        what, known = (
            ("goal", self._given) if node.data == "labelling" else ("start", self._started)
        )
        *targets, right = node.children
        evaluator = self._evaluator
        slots = [
            evaluator.slot(target, part).number
            for target in targets
            for part in evaluator.flatten(target, evaluator.value(target, scope))
        ]
        entries = right.children if right.data == "list" else [right]
        items = list(read_items(evaluator, entries, scope, literal=True))
        if right.data != "list" and len(items) == 1:
            items *= len(slots)
        if len(items) != len(slots):
            raise self._source.error(right, f"{len(items)} labels for {len(slots)} slots")
        for slot, item in zip(slots, items, strict=True):
            if slot in known:
                cause = f"the {what} of {self._board.slot_names[slot]} is given twice"
                raise self._source.error(node, cause)
            known[slot] = item

    def finish(self) -> tuple[tuple[SlotSet, ...], Cells]:
        home = [cell for group in self._board.groups for cell in self._home(group)]
        return tuple(map(_freeze, self._board.groups)), tuple(home)

    def start(self, home: Cells) -> Cells | None:
        """The slots that no `start` mentions are as in the goal."""
        cells = list(home)
        for slot, item in self._started.items():
            group = self._board.group_of[slot]
            label, twist = self._piece(group, slot, item, group.labels)
            if label not in group.labels:
                cause = self._evaluator.operators.never_holds(Slot(slot), label)
                raise self._source.error(item.node, cause)
            period = group.periods.get(label, group.orientations)
            cells[slot] = group.labels[label] * group.orientations + twist % period
        return tuple(cells) if self._started else None

    def _labels(self, node: Node, scope: Scope) -> list[Label]:
        if getattr(node, "data", None) == "members":
            labels = read_labels(self._evaluator, node.children, scope)
        else:
            labels = [self._evaluator.label(node, v) for v in self._evaluator.members(node, scope)]
        if not labels:
            raise self._source.error(node, "this is empty, and needs at least one member")
        if len(set(labels)) < len(labels):
            raise self._source.error(node, "a member is listed twice")
        self._board.labels.update(labels)
        return labels

    def _layout(self, name: str, places: Node, scope: Scope) -> _Layout:
        if places.data == "members":
            return _Layout(tuple(map(str, self._labels(places, scope))))
        *written, test = places.children
        names, values = zip(*map(_named_axis, written), strict=True)
        axes = [self._labels(axis, scope) for axis in values]
        self._check_points(places, math.prod(map(len, axes)))

        def is_slot(index: tuple[Label, ...]) -> bool:
            inner = scope
            for axis_name, value in zip(names, index, strict=True):
                inner = inner.binding(axis_name, value) if axis_name else inner
            return self._evaluator.condition(test, inner) == TRUE

        kept = [n for n, index in enumerate(product(*axes)) if test is None or is_slot(index)]
        if not kept:
            raise self._source.error(test, "this leaves no slot")
        return _indexed(name, axes, kept)

    def _check_points(self, node: Node, more: int) -> None:
        if self._points + more > MAX_POINTS:
            cause = f"more than {MAX_POINTS:,} stickers in all (slots times orientations)"
            raise self._source.error(node, cause)

    def _add(
        self,
        name: str,
        node: Node,
        layout: _Layout,
        labels: list[Label] | None,
        **traits: Any,
    ) -> None:
        board, (slots, axes, places) = self._board, layout
        group = Group(name, node, len(board.groups), len(board.group_of), slots, axes, **traits)
        group.places = {place: position for position, place in enumerate(places)}
        self._check_points(node, len(slots) * group.orientations)
        self._points += len(slots) * group.orientations
        if axes or not group.variable:
            board.declare(node, name, group)
        if labels:
            self._types[group] = labels
        board.add(group)

    def _home(self, group: Group) -> list[int]:
        typed = self._types.get(group)
        labels = {label: n for n, label in enumerate(typed or ())}
        cells = []
        for position, item in enumerate(self._home_items(group)):
            name = group.slots[position]
            label, twist = self._piece(group, group.first + position, item, labels)
            if typed and label not in labels:
                hint = suggestion(str(label), map(str, labels))
                raise self._source.error(item.node, f"{name} cannot hold '{label}'{hint}")
            if label not in labels:
                self._check_label(group, item.node, label)
            number = labels.setdefault(label, len(labels))
            cells.append(number * group.orientations + twist % self._period(group, label, item))
        for label in typed or ():
            self._check_label(group, group.node, label)
        if len(labels) * group.orientations > MAX_CELL:
            cause = f"labels times orientations come to more than {MAX_CELL:,}"
            raise self._source.error(group.node, cause)
        group.labels = labels
        self._board.labels.update(labels)
        return cells

    def _home_items(self, group: Group) -> list[Item]:
        """Pieces that have no goal of their own, and are not the usual ones, are as they start."""
        typed, slots = self._types.get(group), range(group.first, group.first + len(group.slots))
        usual = []
        for position, name in enumerate(group.slots):
            label = position + 1 if group.axes else as_label(name)
            usual.append(typed[0] if typed and (group.variable or label not in typed) else label)
        usual, given = self._usual.get(group, usual), self._given
        plain = {s: Item(group.node, own) for s, own in zip(slots, usual, strict=True)}
        if not (group.variable or given.keys() & slots) and self._started.keys() & slots:
            items = plain | self._started
            starting = [self._piece(group, s, items[s], typed or ())[0] for s in slots]
            given = given if Counter(starting) == Counter(usual) else self._started
        return [given.get(s, plain[s]) for s in slots]

    def _piece(
        self, group: Group, slot: int, item: Item, known: Container[Label]
    ) -> tuple[Label, int]:
        """The label and the twist that an item stands for."""
        label = self._evaluator.label(item.node, item.value)
        twist = twisted(self._evaluator, item.node, slot, item.twist)
        spelt = self._board.spellings.get(str(label)) if group.stickers else None
        if spelt and label not in known and self._board.group_of[spelt.number] is group:
            # The spelling gives the colours as read off the slot, as it does in a state.
            return as_label(self._board.slot_names[spelt.number]), twist - spelt.sticker
        return label, twist

    def _check_label(self, group: Group, node: Node, label: Label) -> None:
        if _UNREADABLE.search(str(label)) or re.search("[\0-\x1f\ud800-\udfff]", str(label)):
            cause = f"a state could not spell the label {label!r}: avoid spaces and , ; / +"
            raise self._source.error(node, cause)
        if group.stickers and len(str(label)) != group.orientations:
            cause = f"'{label}' should have {group.orientations} letters, one for each sticker"
            raise self._source.error(node, cause)

    def _period(self, group: Group, label: Label, item: Item) -> int:
        period = group.orientations if item.period is None else item.period
        if period < 1 or group.orientations % period:
            cause = f"{period} does not divide the {group.orientations} orientations"
            raise self._source.error(item.node, cause)
        if group.periods.setdefault(label, period) != period:
            cause = f"pieces labelled '{label}' are alike, so they must hide their twists alike"
            raise self._source.error(item.node, cause)
        return period


def _freeze(group: Group) -> SlotSet:
    periods = tuple(group.periods.get(label, group.orientations) for label in group.labels)
    return SlotSet(
        group.name,
        group.slots,
        tuple(map(str, group.labels)),
        group.orientations,
        periods if set(periods) != {group.orientations} else (),
        group.variable,
        group.stickers,
        tuple(map(len, group.axes)),
        tuple(group.places),
    )


def _indexed(name: str, axes: list[list[Label]], places: list[int]) -> _Layout:
    indices = list(product(*axes))
    slots = tuple(f"{name}[{','.join(map(str, indices[place]))}]" for place in places)
    positions = tuple({label: n for n, label in enumerate(axis)} for axis in axes)
    return _Layout(slots, positions, tuple(places) if len(places) < len(indices) else ())


def _named_axis(node: Node) -> tuple[Token | None, Node]:
    """The name and the values in `r in 1..7`; an axis need not have a name."""
    if getattr(node, "data", None) == "comparison":
        name, comparator, values = node.children
        if comparator.children[0] == "in" and isinstance(name, Token) and name.type == "NAME":
            return name, values
    return None, node
