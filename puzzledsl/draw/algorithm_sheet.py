"""A set of algorithms as a sheet, with a picture of each case."""

from __future__ import annotations

from collections.abc import Iterable

from puzzledsl.draw import shapes, vector
from puzzledsl.draw.page import page
from puzzledsl.draw.scene import Scene
from puzzledsl.draw.sheet import MAX_SHAPES
from puzzledsl.draw.text import counted, markup
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.solution import AlgorithmCase

_NOTES = """Moves in brackets only adjust the puzzle, and are not counted. A grey sticker may have
several colours in that case."""


def algorithms_page(puzzle: Puzzle, cases: Iterable[AlgorithmCase], title: str = "") -> str:
    """One printable HTML page, needing no network."""
    cases, scene = list(cases), Scene(puzzle)
    has_pictures = len(cases) * len(scene.drawers) <= MAX_SHAPES
    items = "".join(_item(case, _picture(scene, case) if has_pictures else "") for case in cases)
    body = (
        f'<p class="soft">{counted(len(cases), "case")}. {_NOTES}</p>'
        f'<section class="card"><ul class="places algorithms">{items}</ul></section>'
    )
    return page(title or f"Algorithms for {puzzle.name}", body)


def _picture(scene: Scene, case: AlgorithmCase) -> str:
    versions = zip(*(scene.shapes(state.cells) for state in (case.state, *case.twins)), strict=True)
    drawn = [
        own if all(own == other for other in others) else shapes.greyed(own)
        for own, *others in versions
    ]
    return vector.frame(shapes.bounds(drawn), vector.elements(drawn), f"case {case.number}")


def _item(case: AlgorithmCase, picture: str) -> str:
    lines = [
        f'<code>{markup(str(each))} <span class="soft">· {case.measure(each)}</span></code>'
        for each in case.algorithms
    ]
    lines += [f"<span>{markup(str(case.problem))}</span>"] * bool(case.problem)
    heading = f'<b>Case {case.number} <span class="soft">· {case.probability}</span></b>'
    return f"<li>{picture}<div>{heading}{''.join(lines)}</div></li>"
