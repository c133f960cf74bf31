"""The `legend`: what each character of a level's picture stands for."""

from __future__ import annotations

from collections.abc import Iterator

from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.source import Node
from puzzledsl.language.values import Scope
from puzzledsl.model.blocks import GAP
from puzzledsl.model.levels import Sign, Terrain

EMPTY = "empty"
MAX_SIGNS = 1000  # in one range

_TERRAINS: dict[str, Terrain] = {"wall": "wall", "outside": "outside", "ignored": "ignored"}

Legend = dict[str, Sign]  # by character, in the file's order


def read_legend(evaluator: Evaluator, node: Node, scope: Scope) -> Legend:
    legend: Legend = {}
    for entry, inner in evaluator.unroll_fixed(node.children[0].children, scope):
        for sign in _entry(evaluator, entry, inner):
            if sign.character in legend:
                cause = f"the sign {sign.character!r} is in the legend twice"
                raise evaluator.source.error(entry, cause)
            legend[sign.character] = sign
    labels = {sign.label for sign in legend.values() if not sign.kind}
    kinds = {sign.kind for sign in legend.values() if sign.kind}
    marks = {mark for sign in legend.values() for mark in sign.marks}
    if twice := sorted(labels & kinds | labels & marks | kinds & marks):
        cause = f"'{twice[0]}' has two meanings; pieces, kinds and marks need names of their own"
        raise evaluator.source.error(node, cause)
    return legend


def _entry(evaluator: Evaluator, node: Node, scope: Scope) -> Iterator[Sign]:
    signs, named, title, twist, marking = node.children
    error = evaluator.source.error
    characters = _characters(evaluator, signs, scope)
    word = evaluator.name(title, scope)
    if word in (*_TERRAINS, EMPTY) and named:
        raise error(title, f"'{word}' is no kind of piece, so it cannot be named by its signs")
    if word in _TERRAINS:
        if marking or twist:
            raise error(node, f"'{word}' is no square, so it has no marks and no twist")
        yield from (Sign(character, _TERRAINS[word]) for character in characters)
        return
    *marks, meant_for = marking.children if marking else [None]
    owners = _owners(evaluator, meant_for, scope, len(characters))
    for character, owner in zip(characters, owners, strict=True):
        if named and not character.isalnum():
            raise error(signs, f"a piece is named by a letter or a digit, not by {character!r}")
        yield Sign(
            character,
            label=character if named else GAP if word == EMPTY else word,
            twist=evaluator.integer(twist, scope) if twist else 0,
            kind=word if named else "",
            marks=tuple(sorted(set(map(str, marks)))),
            owner=owner,
        )


def _owners(evaluator: Evaluator, node: Node, scope: Scope, count: int) -> list[str]:
    """For each sign of an entry, the label of the piece that its marks are for."""
    if node is None:
        return [""] * count
    first, last = node.children
    if last is None:
        return [evaluator.name(first, scope)] * count
    owners = _range(evaluator, node, scope)
    if len(owners) != count:
        raise evaluator.source.error(node, f"{count} signs cannot be for {len(owners)} pieces")
    return owners


def _characters(evaluator: Evaluator, signs: Node, scope: Scope) -> list[str]:
    return [character for part in signs.children for character in _range(evaluator, part, scope)]


def _range(evaluator: Evaluator, node: Node, scope: Scope) -> list[str]:
    """One character, or all from the first to the last."""
    ends = [evaluator.text(token, scope) for token in node.children if token is not None]
    for end in ends:
        if len(end) != 1 or not end.isprintable():
            raise evaluator.source.error(node, f"a sign is one printable character, not {end!r}")
    codes = range(ord(ends[0]), ord(ends[-1]) + 1)
    if not 0 < len(codes) <= MAX_SIGNS:
        raise evaluator.source.error(node, f"a range has 1 to {MAX_SIGNS:,} signs, in their order")
    return list(map(chr, codes))
