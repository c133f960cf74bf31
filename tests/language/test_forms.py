"""Costs, starts, goals by condition, holes and pictures of blocks, as they are written."""

import itertools

import pytest

import puzzledsl
from puzzledsl import PuzzleError, draw, parse

CROSS = "puzzle p  pieces h[r in 1..3, c in 1..3 if r == 2 or c == 2]  "


def test_powers_cost_what_their_move_does():
    text = "puzzle p  param k = 2  pieces x[1..4]  move R cost k + 1 = (x)  move S = (x[1] x[2])"
    assert {m.name: m.cost for m in parse(text).moves} == {"R": 3, "R2": 3, "R'": 3, "S": 1}


def test_the_new_keywords_are_still_names():
    text = """puzzle start  type blocks = { start cost }  var start, cost, has: blocks
        goal start = cost  goal if { solved start }  goal start { solved cost }
        move cost { start := start }  move start cost 2 { (start cost) }  only <cost start>"""
    puzzle = parse(text)
    assert [goal.name for goal in puzzle.goals] == ["if", "start"]
    assert (str(puzzle.goal), puzzle.start) == ("cost start start", None)


def test_commands_begin_at_the_start(cli, tmp_path):
    (tmp_path / "p.puzzle").write_text("puzzle p  pieces x[1..3]  start x = [2 3 1]  move R = (x)")
    assert cli("solve p.puzzle").out == "R\n"
    assert cli("apply p.puzzle R").out == "1 2 3\n"
    assert cli("show p.puzzle --json").records[0]["state"] == "2 3 1"
    assert cli("info p.puzzle --state '2 1 3' --json").records[0]["states"] == "3"
    assert cli("distances p.puzzle --state '2 1 3' --from-start --json").records[0]["counts"] == [
        1,
        2,
    ]
    assert "from the start" in cli("distances p.puzzle --state '2 1 3'", status=1).err
    assert "declares no start" in cli("solve eight", status=2).err
    assert "declares no start" in cli("distances eight --from-start", status=2).err


def test_what_a_start_leaves_out_is_as_in_the_goal():
    puzzle = parse("puzzle p  var a, b: 0..3  goal a, b = 2  start b = 1  move m { (a b) }")
    assert str(puzzle.start) == "2 1"


def test_a_start_may_name_the_pieces():
    puzzle = parse("puzzle p  pieces x[1..3]  start x = [a a b]  goal if x[1] == b  move R = (x)")
    assert puzzledsl.compile(puzzle).solve().moves == ["R"]


@pytest.mark.parametrize(
    ("condition", "meaning"),
    [
        ("(x[1] == 1) != (x[2] == 1)", lambda x: (x[0] == 1) != (x[1] == 1)),
        ("(x[1] < x[2]) == (x[3] == 0)", lambda x: (x[0] < x[1]) == (x[2] == 0)),
        ("count(v == 1 for v in x) == 2", lambda x: x.count(1) == 2),
        ("2 < count(v == 1 for v in x)", lambda x: x.count(1) > 2),
        ("sum(x) >= 3", lambda x: sum(x) >= 3),
        ("sum(x) % 4 in (1, 2)", lambda x: sum(x) % 4 in (1, 2)),
        ("sum(x) == x[1] + 4", lambda x: sum(x) == x[0] + 4),
    ],
)
def test_a_goal_is_any_state_that_meets_its_condition(condition, meaning):
    puzzle = parse(f"puzzle p  var x[1..6]: 0..2  goal it if {condition}").using(goal="it")
    written = parse(puzzledsl.convert(puzzle, "puzzle"))
    for values in itertools.product(range(3), repeat=6):
        assert puzzle.is_solved(values) == written.is_solved(values) == meaning(values)


def test_holes_are_no_slots():
    puzzle = parse(CROSS + "move a = (h[1..3, 2])  move b = (h[1, 1..3] h[3, 1..3])")
    assert puzzle.slot_names == ("h[1,2]", "h[2,1]", "h[2,2]", "h[2,3]", "h[3,2]")
    assert str(puzzle.apply("b")) == "5 2 3 4 1"
    assert puzzle.state("#5#/234/#1#") == puzzle.state("5/234/1") == puzzle.apply("b")
    with pytest.raises(PuzzleError, match="position 1 of the state is a hole"):
        puzzle.state("15#/234/#1#")
    assert parse(puzzledsl.convert(puzzle, "puzzle")) == puzzle
    rows = [line.split() for line in draw.terminal(puzzle.goal, colour=False).splitlines()]
    assert rows[-3:] == [["1"], ["2", "3", "4"], ["5"]]


def test_has_asks_for_a_slot():
    moves = "for r in 0..4 if has(h, r, 1) { move m[r] = (h[r, 1] h[r, 2]) }"
    assert [move.name for move in parse(CROSS + moves).moves] == ["m[2]"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pieces x[1..2]  move a cost -1 = (x)", "a cost is from 0 to 10,000, not -1"),
        ("pieces x[1..2]  move a cost x[1] = (x)", "whole number, not something that depends"),
        ("pieces x[1..2]  rotation a cost 2 = (x)", "a rotation is never in an answer"),
        ("pieces x[1..2]  goal x = [a b]  start x = [a a]", "the wrong pieces"),
        ("pieces x[1..2]  goal x = [a b]  start x = [a c]", "x[2] cannot hold 'c'"),
        ("var a: 0..1  start a = 1  start a = 0", "the start of a is given twice"),
        ("var a: 0..1  goal if a", "expected a condition"),
        ("var a: 0..1  goal if a == 1  goal { solved a }", "the default goal is declared twice"),
        ("var a: 0..1  goal g if a == 1  method m { stage g }", "a condition, so it is no stage"),
        ("pieces x[i in 1..3 if i > 3]", "this leaves no slot"),
        ("pieces x[i in 1..3 if i != 2]  move a = (x[1] x[2])", "x[2] is a hole"),
        ("pieces x[1..3]  require has(x)", "has takes an indexed set"),
        ("pieces x[1..2]  metric run", "is for sliding blocks"),
        ('blocks b { "AA." "B" }', "this row has 1 cells, but the first has 3"),
        ('blocks b { "A.A" }', "the cells of A do not hang together"),
        ('blocks b { "AB" }', "needs a block, and an empty cell"),
        ("blocks b { }", "needs a block, and an empty cell"),
        ('blocks b { "A?." }', "not '?'"),
        ('blocks b sideways { "A." }', "expected 'lengthwise'"),
        ('blocks b { "AA." ".B." }  goal b = [A _ _ A B _]', "does not have its shape"),
        ('blocks b { "A." }  blocks c { "A." }', "'blocks' is declared twice"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, cause):
    with pytest.raises(PuzzleError, match=r"^<text>:1:\d+: ") as caught:
        parse(f"puzzle p  {text}")
    assert cause in str(caught.value)
