"""Redraw gallery.svg, the picture of pictures.md: python docs/images/gallery.py"""

import math
import random
from pathlib import Path
from xml.etree import ElementTree

from puzzledsl import draw
from puzzledsl.loading import bundled_names, load
from puzzledsl.model.puzzle import Puzzle, State

ACROSS = 5
WIDTH, HEIGHT, MARGIN, CAPTION = 170, 150, 10, 22


def scrambled(puzzle: Puzzle) -> State:
    rng, cells = random.Random(1), puzzle.origin
    for move in rng.choices(puzzle.moves, k=0 if puzzle.start else 1000):
        cells = puzzle.player.step(cells, move) or cells
    return State(puzzle, cells)


def tile(name: str, left: int, top: int) -> str:
    picture = ElementTree.fromstring(draw.svg(scrambled(load(name))))
    picture.attrib |= {
        "x": str(left + MARGIN),
        "y": str(top + MARGIN),
        "width": str(WIDTH - 2 * MARGIN),
        "height": str(HEIGHT - 2 * MARGIN - CAPTION),
    }
    caption = f'<text x="{left + WIDTH // 2}" y="{top + HEIGHT - MARGIN}">{name}</text>'
    return ElementTree.tostring(picture, encoding="unicode") + caption


def gallery() -> str:
    ElementTree.register_namespace("", "http://www.w3.org/2000/svg")
    names = bundled_names()
    tiles = "\n".join(
        tile(name, n % ACROSS * WIDTH, n // ACROSS * HEIGHT) for n, name in enumerate(names)
    )
    width, height = WIDTH * ACROSS, HEIGHT * math.ceil(len(names) / ACROSS)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'font-family="system-ui,sans-serif" font-size="14" text-anchor="middle" fill="#3a3f49">\n'
        f'<rect width="{width}" height="{height}" rx="12" fill="#f1f3f6"/>\n{tiles}\n</svg>\n'
    )


if __name__ == "__main__":
    Path(__file__).with_name("gallery.svg").write_text(gallery(), encoding="utf-8")
