"""The equations of a puzzle whose moves commute, in the form of portable/linear.py."""

from __future__ import annotations

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Allowance
from puzzledsl.portable.linear import LinearPart, LinearStep, MovePowers, SlotLooks
from puzzledsl.spaces.groups.points import widths
from puzzledsl.spaces.linear.system import System
from puzzledsl.spaces.linear.translations import Generator, Part, Translations


def linear_step(system: System, allowance: Allowance) -> LinearStep:
    translations, shared = system.translations, dict[tuple[int, ...], SlotLooks]()
    walk_seconds = system.walk_seconds * allowance.slowness
    return LinearStep(
        modulus=translations.modulus,
        parts=[_part(translations, part, shared) for part in translations.parts],
        generators=[_powers(generator) for generator in translations.generators],
        rows=[row[pivot:].tolist() for pivot, row in system.solving_rows],
        patterns=system.patterns.tolist(),
        multiples=system.multiples.tolist(),
        walk_seconds=walk_seconds,
        always_walks=walk_seconds <= max(allowance.solve_seconds, tuning.WALK_SECONDS),
    )


def _part(
    translations: Translations, part: Part, shared: dict[tuple[int, ...], SlotLooks]
) -> LinearPart:
    """All slots of a part are of one set, and the goal sees the same of each."""
    puzzle, slot = translations.puzzle, part.slots[0]
    group, width = puzzle.sets[puzzle.set_of[slot]], widths(puzzle)[slot]
    numbers: dict[tuple[int, ...], int] = {}
    looks = tuple(
        numbers.setdefault(tuple(translations.paint(slot, cell)), len(numbers))
        for cell in range(len(group.labels) * group.orientations)
    )
    solving: dict[tuple[int, ...], int] = {}
    for element, paints in enumerate(translations.solved_by(part).tolist()):
        slots = (tuple(paints[at : at + width]) for at in range(0, len(paints), width))
        solving.setdefault(tuple(numbers[paint] for paint in slots), element)
    return LinearPart(
        slots=part.slots,
        looks=shared.setdefault(looks, SlotLooks(list(looks))),
        sights=[list(sight) for sight in solving],
        digits=part.group.digits(np.array(list(solving.values()))).tolist(),
        stuck=translations.why_stuck(part.slots),
    )


def _powers(generator: Generator) -> MovePowers:
    order, last = len(generator.costs), [generator.moves[n] for n in generator.last]
    rests = [(exponent - step) % order for exponent, (_, step) in enumerate(last)]
    return MovePowers(list(generator.costs), [move for move, _ in last], rests)
