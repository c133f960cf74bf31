"""Invariants as a reason that can be checked by hand."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from puzzledsl import proofs
from puzzledsl.methods.invariants.facts import Facts
from puzzledsl.methods.invariants.finding import Witness
from puzzledsl.runtime.arrays import Longs

_MOST_TOLD = 4  # Where the goal's cases need more invariants than this, the rest are only counted.

_VERBS = {"stays": "changes", "never rises": "raises", "never falls": "lowers"}


def reason(facts: Facts, witnesses: list[Witness]) -> str:
    claims = [_claim(facts, each) for each in witnesses]
    if len(witnesses) == 1:
        return f"{proofs.NO_WAY}: {claims[0]}, but {_when_solved(witnesses[0])} in a solved state"
    if (untold := len(claims) - _MOST_TOLD) > 0:
        claims[_MOST_TOLD:] = [f"there {'is' if untold == 1 else 'are'} {untold:,} more like these"]
    return f"{proofs.NO_WAY}: {'; '.join(claims)}; and each solved state breaks one of these"


def _claim(facts: Facts, witness: Witness) -> str:
    weights, trend, modulus = witness.invariant
    quantity = _quantity(facts, weights)
    if modulus == 2:
        quantity = f"the parity of {quantity}"
    elif modulus:
        quantity = f"the remainder modulo {modulus} of {quantity}"
    return f"no move {_VERBS[trend]} {quantity}, which is {_spelled(witness.value, modulus)} here"


def _spelled(value: int, modulus: int) -> str:
    return ("even", "odd")[value] if modulus == 2 else str(value)


def _when_solved(witness: Witness) -> str:
    least, most = int(witness.least.min()), int(witness.most.max())
    if least == most:
        return _spelled(least, witness.invariant.modulus)
    if least > witness.value and not witness.invariant.modulus:
        return f"at least {least}"
    if most < witness.value and not witness.invariant.modulus:
        return f"at most {most}"
    return f"never {witness.value}"


def _quantity(facts: Facts, weights: Longs) -> str:
    """Such as: the number of 'a' in x[1] x[4] plus 2 times the number of 'b' in y."""
    puzzle = facts.puzzle
    places: dict[tuple[int, int, str], list[int]] = defaultdict(list)
    for fact in np.flatnonzero(weights).tolist():
        slot, cell = facts.pairs[fact]
        number = puzzle.set_of[slot]
        group = puzzle.sets[number]
        label, twist = divmod(cell, group.orientations)
        untwisted = weights[fact - twist : fact - twist + group.period(label)]
        if (untwisted != weights[fact]).any():
            places[int(weights[fact]), number, f"{group.labels[label]}+{twist}"].append(slot)
        elif twist == 0:
            places[int(weights[fact]), number, group.labels[label]].append(slot)
    terms = []
    for (weight, number, content), slots in sorted(places.items()):
        group = puzzle.sets[number]
        is_whole = len(slots) == len(group.slots) > 1
        where = group.name if is_whole else " ".join(puzzle.slot_names[slot] for slot in slots)
        count = f"the number of '{content}' in {where}"
        terms.append(count if weight == 1 else f"{weight} times {count}")
    return " plus ".join(terms)
