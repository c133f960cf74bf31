"""Boards and stacks are drawn from their level."""

import re

from puzzledsl import draw, load, parse
from puzzledsl.draw import colours, shapes
from puzzledsl.draw.level_style import FLOOR, WALL
from puzzledsl.draw.painting import Palette
from puzzledsl.draw.scene import Scene

ROOM = " #####\n##@$.#\n #####"
ARENA = "#######\n#A .#B#\n#  #  #\n#. . a#\n#######"


def seen_at(state, x, y):
    """The fill of the topmost shape whose box has the point."""
    for shape in reversed(Scene(state.puzzle).shapes(state.cells)):
        left, top, right, bottom = shapes.box(shape.corners)
        if left <= x <= right and top <= y <= bottom:
            return shape.fill
    return None


def plain(text):
    return re.sub(r"\x1b\[[0-9;]*m", "", text).split("\n")


def test_walls_floor_and_marks_differ_and_a_mark_shows_round_its_piece():
    puzzle, named = load("sokoban", level=ROOM), colours.NAMED
    row = [seen_at(puzzle.start, x + 0.5, 1.5) for x in range(6)]
    assert row == [WALL, WALL, named["blue"], named["gold"], FLOOR, WALL]
    assert seen_at(puzzle.start, 0.5, 0.5) is None
    pushed = puzzle.apply("R")
    assert [seen_at(pushed, x, 1.5) for x in (4.06, 4.5)] == [named["red"], named["gold"]]


def test_thin_walls_lie_between_squares_and_a_target_has_its_owners_colour():
    start = load("ricochet", level=ARENA).start
    assert seen_at(start, 2, 0.5) == seen_at(start, 1.5, 1) == WALL
    assert WALL not in (seen_at(start, 1, 0.5), seen_at(start, 0.5, 1))
    assert seen_at(start, 2.06, 1.5) == seen_at(start, 0.5, 0.5) == colours.NAMED["red"]


def test_a_terminal_without_colour_shows_the_legends_signs():
    assert draw.terminal(load("sokoban", level=ROOM).apply("R"), colour=False) == ROOM.replace(
        "@$.", " @*"
    )
    assert "#. . A#" in draw.terminal(
        load("ricochet", level=ARENA).apply("A.down A.right"), colour=False
    )


def test_a_terminal_with_colour_shows_thin_walls_and_marks():
    assert plain(draw.terminal(load("ricochet", level=ARENA).start, colour=True)) == [
        "┏━━━━━━━┳━━━┓",
        "┃ A   · ┃ B ┃",
        "┃   ╺━━━┛   ┃",
        "┃ ·   ·  [a]┃",
        "┗━━━━━━━━━━━┛",
    ]


def test_stacks_stand_upright():
    start = load("ball_sort", level="a b / b a / _ _").start
    assert plain(draw.terminal(start, colour=False))[:2] == [
        "│ b │ │ a │ │   │",
        "│ a │ │ b │ │   │",
    ]
    assert seen_at(start, 0.5, 0.5) == seen_at(start, 1.9, 1.5) != seen_at(start, 0.5, 1.5)


def test_many_labels_get_different_colours():
    start = load("ball_sort", level=" / ".join(map(str, range(1, 31))) + " / _").start
    drawn = Scene(start.puzzle).shapes(start.cells)
    assert len({shape.fill for shape in drawn if shape.slot >= 0}) == 31


def test_other_sets_are_drawn_below():
    puzzle = parse('puzzle p  legend { "m" = man }  board b { "m" }  var keys: 3..4  goal if any()')
    assert draw.terminal(puzzle.start, colour=False) == "m\nkeys: 3"
    assert seen_at(puzzle.start, 0.5, 0.5) and ">3</text>" in draw.svg(puzzle.start)


def test_a_board_can_be_painted():
    puzzle = load("sokoban", level=ROOM)
    palette, pushed = Palette(puzzle, Scene(puzzle)), puzzle.apply("R").cells
    assert len(palette.brushes) == 3
    assert palette.read(palette.painted(pushed), puzzle.origin) == pushed
