"""Moves that repeat until nothing changes, against plain Python."""

import itertools
import random
from pathlib import Path

import pytest

import puzzledsl
from puzzledsl import PuzzleError, Solver, Unsolvable
from puzzledsl.language.writer import write
from puzzledsl.loading import with_level
from puzzledsl.planning.compiling import for_level

TRAY = """
puzzle tray
pieces t[1..3, 1..3]: { _ a b }
goal t = [b a _  a _ _  _ _ _]
action fall(dr, dc) {
    repeat {
        for r in 1..3, c in 1..3 if has(t, r + dr, c + dc) {
            if t[r, c] != _ and t[r + dr, c + dc] == _ { (t[r, c] t[r + dr, c + dc]) }
        }
    }
}
move up { fall(-1, 0) }  move down { fall(1, 0) }
move left { fall(0, -1) }  move right { fall(0, 1) }
"""
LINES = {
    "left": [(0, 1, 2), (3, 4, 5), (6, 7, 8)],
    "right": [(2, 1, 0), (5, 4, 3), (8, 7, 6)],
    "up": [(0, 3, 6), (1, 4, 7), (2, 5, 8)],
    "down": [(6, 3, 0), (7, 4, 1), (8, 5, 2)],
}

# A group of two or more is marked, the mark spreads and is cleared, and the rest falls down.
COLUMN = """
puzzle column
pieces x[1..7]: { _ a b mark }
start x = [a b b b a a b]
goal if count(s != _ for s in x) <= 1
for i in 1..6, k in (a, b) {
    move clear[i, k] {
        if x[i] == k and x[i + 1] == k { x[i] := mark }
        repeat {
            for j in 1..7 if x[j] == k {
                if any(x[n] == mark for n in (j - 1, j + 1) if has(x, n)) { x[j] := mark }
            }
        }
        repeat { for s in x if s == mark { s := _ } }
        repeat { for j in 1..6 if x[j] == _ and x[j + 1] != _ { (x[j] x[j + 1]) } }
    }
}
"""


def tilted(state, lines):
    after = ["_"] * 9
    for line in lines:
        for slot, tile in zip(line, (state[s] for s in line if state[s] != "_"), strict=False):
            after[slot] = tile
    return "".join(after)


def tilts_to_goal(state):
    layer, seen = {state}, set()
    for distance in itertools.count():
        if "ba_a_____" in layer or not layer:
            return distance if layer else None
        seen |= layer
        layer = {tilted(each, lines) for each in layer for lines in LINES.values()} - seen


@pytest.mark.parametrize("method", ["auto", "beam", "level"])
def test_a_tilt_is_solved_as_brute_force_does(method):
    puzzle = puzzledsl.parse(TRAY)
    if method == "level":
        solver = Solver(for_level(puzzle))
    else:
        solver = Solver.from_bytes(puzzledsl.compile(puzzle, method=method).to_bytes())
    states = sorted(set(map("".join, itertools.permutations("aab______"))))
    found = set()
    for state in random.Random(1).sample(states, 40):
        try:
            length = len(solver.solve(" ".join(state), optimal=True).moves)
        except Unsolvable:
            length = None
        assert length == tilts_to_goal(state)
        found.add(length)
    assert {None, 1, 2, 3} <= found
    solvable = [state for state in states if tilts_to_goal(state) is not None]
    assert sum(puzzledsl.distances(puzzle).counts) == len(solvable)


def floods_needed(rows):
    """By breadth-first search on the usual game, in which the corner's region is painted."""
    start = {(r, c): colour for r, row in enumerate(rows) for c, colour in enumerate(row)}
    layer = {tuple(start.values())}
    for count in itertools.count():
        if any(len(set(colours)) == 1 for colours in layer):
            return count
        boards, layer = [dict(zip(start, colours, strict=True)) for colours in layer], set()
        for board in boards:
            region = [(0, 0)]
            for r, c in region:
                around = (r - 1, c), (r + 1, c), (r, c - 1), (r, c + 1)
                region += [n for n in around if board.get(n) == board[0, 0] and n not in region]
            layer |= {tuple((board | dict.fromkeys(region, new)).values()) for new in "rgby"}


@pytest.fixture(scope="module")
def flood_it():
    return puzzledsl.load(Path(__file__).parents[2] / "examples" / "flood_it.puzzle")


def flood_level(seed, height, width, colours):
    rng = random.Random(seed)
    rows = ["".join(rng.choices(colours, k=width)) for _ in range(height)]
    return ["@" + rows[0][1:], *rows[1:]]


@pytest.mark.parametrize("seed", range(8))
def test_a_flood_takes_as_many_moves_as_brute_force_finds(flood_it, seed):
    rows = flood_level(seed, 3 + seed % 3, 5, "rgby")
    puzzle = with_level(flood_it, "\n".join(rows))
    solution = Solver(for_level(puzzle)).solve(puzzle.start, optimal=True)
    assert (len(solution.moves), solution.optimal) == (floods_needed(rows), True)


def test_the_beam_is_led_by_what_a_flood_covers(flood_it):
    puzzle = with_level(flood_it, "\n".join(flood_level(1, 10, 10, "rgbyop")))
    solution = puzzledsl.compile(puzzle, method="beam").solve(puzzle.start, time=0.3, threads=1)
    assert len(solution.moves) <= 20  # Without a score, it takes about 30.


def test_blocks_are_applied_in_order_after_the_other_effects():
    puzzle = puzzledsl.parse(COLUMN)
    assert str(puzzle.apply("clear[3,b]")) == "a a a b _ _ _"
    with pytest.raises(PuzzleError, match="not legal"):
        puzzle.apply("clear[4,b]")
    assert len(puzzledsl.compile(puzzle).solve(str(puzzle.start), optimal=True).moves) == 2


@pytest.mark.parametrize("text", [TRAY, COLUMN])
def test_it_is_written_back(text):
    puzzle = puzzledsl.parse(text)
    again, rng = puzzledsl.parse(write(puzzle)), random.Random(1)
    for _ in range(50):
        cells = tuple(rng.sample(puzzle.origin, len(puzzle.origin)))
        assert [step(cells) for step in again.player.steps] == [
            step(cells) for step in puzzle.player.steps
        ]


def test_an_exported_solver_repeats_too():
    module = {}
    exec(puzzledsl.export(puzzledsl.compile(puzzledsl.parse(TRAY))), module)
    state = next(s for s in map("".join, itertools.permutations("____a_ab_")) if tilts_to_goal(s))
    assert len(module["solve"](" ".join(state))) == tilts_to_goal(state)


@pytest.mark.parametrize("method", ["macro", "stages", "linear", "cycles", "forward"])
def test_a_method_that_cannot_repeat_says_so(method):
    with pytest.raises(PuzzleError, match="some move repeats; its methods are auto, beam and opt"):
        puzzledsl.compile(puzzledsl.parse(TRAY), method=method)


def test_a_move_that_never_ends_is_an_error_in_replay_and_in_a_search():
    puzzle = puzzledsl.parse(
        "puzzle p  pieces x[1..3]  start x = [2 1 3]  move spin { repeat { (x[1] x[2]) } }"
    )
    with pytest.raises(PuzzleError, match="move spin does not come to rest in that position"):
        puzzle.apply("spin")
    with pytest.raises(PuzzleError, match="move spin does not come to rest in some position"):
        puzzledsl.compile(puzzle)


@pytest.mark.parametrize(
    "rest, cause",
    [
        ("move m { if x[1] == 1 { repeat { x[1] := 2 } } }", "put the condition inside"),
        ("move m { repeat { x[1] := 2 }  x[2] := 1 }", "other effects come first"),
        ("move m { repeat { repeat { x[1] := 2 } } }", "within another"),
        ("move m { repeat { x[1] := 2  x[1] := 3 } }", "two effects on x"),
        ("rotation m { repeat { (x[1] x[2]) } }", "plain cycles"),
        ("move m { repeat { x[1] := 2 } }  bond [x[1] x[2]]", "could not keep a bond"),
    ],
)
def test_a_misplaced_repeat_is_refused(rest, cause):
    with pytest.raises(PuzzleError, match=cause):
        puzzledsl.parse(f"puzzle p  pieces x[1..3]  {rest}")


def test_repeat_is_still_a_name():
    puzzle = puzzledsl.parse(
        "puzzle p  var repeat: 0..1  action repeat(v) { repeat := v }"
        " move repeat { if 0 == repeat { repeat(1) } }"
    )
    assert str(puzzle.apply("repeat", "0")) == "1"
