"""A puzzle's facelets, as the data that portable/facelets.py reads them by."""

from __future__ import annotations

from puzzledsl.errors import PuzzleError
from puzzledsl.model.definition import Definition, FaceletOrder, kept_with
from puzzledsl.model.holding import holding
from puzzledsl.model.parts import SlotSet
from puzzledsl.model.piece_orbits import piece_orbits
from puzzledsl.portable.facelets import FaceletList
from puzzledsl.portable.slots import PieceSet, SlotLayout


def colours_of(group: SlotSet, cell: int) -> list[str]:
    """The colour that the cell shows on each sticker of its slot."""
    k = group.orientations
    label, twist = group.labels[cell // k], cell % k
    if group.stickers and len(label) == k:
        return [label[(sticker - twist) % k] for sticker in range(k)]
    return [label] * k


def _same_colours(definition: Definition, order: FaceletOrder) -> dict[str, str]:
    """For each letter, the one that stands for its colour.

    Case counts only where it tells two colours of one set apart. So a set may be named in small
    letters, to keep its names apart from those of another set with the same colours.
    """
    alphabets = [{facelet for facelet in order if isinstance(facelet, str)}]
    for group in definition.sets:
        cells = _untwisted_cells(group)
        alphabets.append({colour for cell in cells for colour in colours_of(group, cell)})
    letters = sorted(set[str]().union(*alphabets))
    if any(len({letter.casefold() for letter in own}) < len(own) for own in alphabets):
        return {letter: letter for letter in letters}
    first: dict[str, str] = {}
    return {letter: first.setdefault(letter.casefold(), letter) for letter in letters}


def facelet_list(definition: Definition, order: FaceletOrder) -> FaceletList:
    colour = _same_colours(definition, order)
    solved: list[str] = []
    seen: dict[int, list[tuple[int, int]]] = {}
    fixed: list[int] = []
    for position, facelet in enumerate(order):
        if isinstance(facelet, str):
            fixed.append(position)
            solved.append(colour[facelet])
            continue
        slot, sticker = facelet
        seen.setdefault(slot, []).append((sticker, position))
        group = definition.sets[definition.set_of[slot]]
        solved.append(colour[colours_of(group, definition.home[slot])[sticker]])
    colours = [
        [[colour[own] for own in colours_of(group, cell)] for cell in _untwisted_cells(group)]
        for group in definition.sets
    ]
    return FaceletList(
        puzzle=definition.name,
        layout=slot_layout(definition),
        colours=colours,
        solved=solved,
        fixed=fixed,
        slots=list(seen),
        stickers=[[sticker for sticker, _ in sorted(own)] for own in seen.values()],
        positions=[[position for _, position in sorted(own)] for own in seen.values()],
        orbits=piece_orbits(definition, order),
        has_regrips=bool(definition.regrips),
        holds=_count_holds(definition),
    )


def _untwisted_cells(group: SlotSet) -> range:
    return range(0, len(group.labels) * group.orientations, group.orientations)


def _count_holds(definition: Definition) -> int:
    """Where they are too many to list, only a scheme without rivals is taken."""
    try:
        return len(holding(definition).holds)
    except PuzzleError:
        return 1


def slot_layout(definition: Definition) -> SlotLayout:
    return kept_with(definition, _new_layout)


def _new_layout(puzzle: Definition) -> SlotLayout:
    sets = [
        PieceSet(
            group.name,
            list(group.slots),
            list(group.labels),
            group.orientations,
            [group.period(label) for label in range(len(group.labels))],
        )
        for group in puzzle.sets
    ]
    return SlotLayout(sets, list(puzzle.set_of), list(puzzle.home))
