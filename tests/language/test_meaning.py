"""What each construct of the language means."""

import random
from itertools import product

import pytest

from puzzledsl.errors import PuzzleError
from puzzledsl.language import parse
from puzzledsl.model import turns
from puzzledsl.model.parts import Goal, Patch
from puzzledsl.resources import bundled

ROW = "puzzle p pieces x[1..4] "


def after(text, moves, state=None):
    return str(parse(text).apply(moves, state))


@pytest.mark.parametrize(
    ("cycles", "state"),
    [
        ("(a b c)", "c a b"),
        ("(a b+1)", "b+2 a+1 c"),
        ("(a b-1)", "b+1 a+2 c"),
        ("(a b c)+1", "c+1 a b"),
        ("(a)-1", "a+2 b c"),
        ("(reverse(s))", "b c a"),
        ("(for i in (c, a) { i })", "c b a"),
    ],
)
def test_cycles(cycles, state):
    assert after(f"puzzle p pieces s {{ a b c }} orientations 3 move M = {cycles}", "M") == state


def random_number(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "c", "1", "2"])
    x, y = random_number(rng, depth - 1), random_number(rng, rng.randrange(depth))
    forms = ["({} + {})", "({} - {})", "({} * {})", "({} / 2 + {})", "max({}, {})", "abs({} - {})"]
    return rng.choice(forms).format(x, y)


def random_condition(rng, depth):
    if not depth:
        sign = rng.choice(["==", "!=", "<", "<=", ">", ">="])
        return f"{random_number(rng, rng.randrange(2))} {sign} {random_number(rng, 0)}"
    forms = [
        "({} and {})",
        "({} or {})",
        "(not {} and {})",
        "all({} or i < a for i in (1, 2) if {})",
    ]
    return rng.choice(forms).format(*(random_condition(rng, depth - 1) for _ in range(2)))


def test_rules_agree_with_python_in_every_state():
    rng = random.Random(1)
    for _ in range(40):
        test, number = random_condition(rng, rng.randrange(3)), random_number(rng, 2)
        puzzle = parse(
            "puzzle p var a, b, c: 0..3 "
            f"move M {{ if {test} {{ a := {number} % 4 }} else {{ (b c) }} }}"
        )
        for a, b, c in product(range(4), repeat=3):
            names = {"a": a, "b": b, "c": c}
            value = eval(number.replace("/", "//"), names) % 4
            expected = (value, b, c) if eval(test.replace("/", "//"), names) else (a, c, b)
            assert puzzle.player.step((a, b, c), puzzle.declared[0]) == expected


def test_a_branch_guards_arithmetic():
    text = "puzzle p var x, y: 0..9 move M { if y != 0 and x / y < 9 { x := x / y + 1 } }"
    assert after(text, "M", "7 2") == "4 2"
    with pytest.raises(PuzzleError, match="not legal"):
        after(text, "M", "7 0")


def test_count_and_membership():
    text = """puzzle p var v[1..4]: { on off dim }
    move M { if count(s in (on, dim) for s in v) == 2 { v[1] := v[4] } }"""
    assert after(text, "M", "on off off dim") == "dim off off dim"
    with pytest.raises(PuzzleError, match="not legal"):
        after(text, "M", "on on off dim")


def test_assigning_to_a_piece_slot_is_a_write():
    text = "puzzle p pieces h[1..2]: { peg _ } move M { if h[1] == peg { h[1] := _ } }"
    assert after(text, "M") == "_ peg"


def test_kinds_of_move():
    puzzle = parse(
        ROW + "move E { } move T { if 1 < 2 { (x[1..2]) } (x[3..4]) }"
        "move N { if x[1] == 1 and x[1] == 2 { (x) } }"
        "move R { if x[1] == 1 { (x[1..2]) } if x[1] == 1 { (x[3..4]) } }"
    )
    empty, turn, never, merged = puzzle.declared
    assert empty.turn == turns.identity(4)
    assert turn.turn.source == (1, 0, 3, 2)
    assert puzzle.player.step(puzzle.home, never) is None
    assert len(merged.rules) == 1


def test_an_unproved_clash_is_left_to_the_player():
    text = """puzzle p pieces x[1..3] move fill { x[2] := 1 }
    move M { if x[1] == 1 and x[2] == 1 { (x[1..2]) (x[2..3]) } }"""
    with pytest.raises(PuzzleError, match="two effects"):
        parse(text).apply("fill M")


def test_keywords_serve_as_names():
    text = """puzzle puzzle
    type type = { "if" "for" goal move }
    var var, in, stage: type
    pieces pieces { look solved }
    goal var, in, stage = [move "for" if]
    move move { if in == for { var := goal } (look solved) }
    goal goal { solved look }"""
    assert after(text, "move") == "goal for if solved look"


@pytest.mark.parametrize(
    "name", ["2R", "R'", "R2", "-r0", "3Rw", "1H", "7", "m[1]'", "दायाँ", '"f.1"']
)
def test_move_names(name):
    puzzle = parse(f"{ROW} move {name} = (x) method m {{ stage <{name}> }}")
    assert puzzle.methods[0].stages[0].moves == (name.strip('"'),)
    assert str(puzzle.apply(name.strip('"'))) == "4 1 2 3"


def test_text_as_editors_save_it():
    clean = (bundled("puzzles") / "cube3.puzzle").read_text("utf-8") + 'alias T = "R U\'"'
    messy = clean.replace("\n", "\r\n").replace("    ", "\t").replace(" ", "\xa0").replace("'", "’")
    assert parse("\ufeff" + messy) == parse(clean)


def test_sequences_aliases_and_one_way_moves():
    puzzle = parse(
        ROW + 'oneway move A = (x) move B = (x[1..2]) move C = "(A)2 B A A" alias Z = "B"'
    )
    assert [move.name for move in puzzle.moves] == ["A", "B", "C"]
    assert str(puzzle.apply("C Z")) == "2 1 4 3"


def test_goal_lists():
    puzzle = parse(
        "puzzle p param n = 2 pieces x[1..9] orientations 4 "
        "goal x = [n*2 (n) for i in 5..6 { i+1 } 7..8 a+3? b+3%2]"
    )
    assert str(puzzle.goal) == "n n 2 5+1 6+1 7 8 a b+1"
    assert puzzle.sets[0].periods == (4, 4, 4, 4, 4, 4, 1, 2)


def test_a_rotated_spelling_in_a_goal_reads_as_in_a_state():
    puzzle = parse("puzzle p pieces c stickers { ABC DEF } goal c = [EFD CAB]")
    assert puzzle.goal == puzzle.state("EFD CAB")


def test_default_aim_and_rotations():
    puzzle = parse(ROW + "move S = (x[1..2]) rotation r = (x) goal { any rotation }")
    assert puzzle.is_solved("3 4 1 2")
    assert not puzzle.is_solved("2 1 3 4")
    puzzle = parse(ROW + "orientations 2 goal { placed x[1] oriented x[2] }")
    assert puzzle.is_solved("1+1 3 2+1 4")
    assert not puzzle.is_solved("1 2+1 3 4")


def test_stages():
    puzzle = parse(
        ROW + "goal g { solved x[1] } "
        "method m { stage g or { placed x[2] } stage h { solved x[3] any rotation } }"
    )
    first, second = puzzle.methods[0].stages
    assert first.goals == (puzzle.goals[0], Goal("g", placed=frozenset([1])))
    assert second.goals == (Goal("h", solved=frozenset([2]), any_rotation=True),)


def test_bonds_grips_and_forbidden_positions():
    puzzle = parse(
        ROW + "bond [x[1] x[2]] forbid [4] in [x[1]] "
        "move A = (x[2..3]) move B = (x[2..3]) (x[1]) move C = (x)"
    )
    legal = [m.name for m in puzzle.moves if puzzle.player.step(puzzle.home, m)]
    assert legal == ["B", "C2", "C'"]


def test_figures_are_placed_by_their_groups():
    look = parse(
        ROW + 'look { group at (10, 0) turn 90 colour red { grid size 2 ["" x[2] "blue"] } }'
    ).look
    assert look.patches == (
        Patch(1, 0, ((10, 2), (10, 4), (8, 4), (8, 2)), "red"),
        Patch(-1, 0, ((10, 4), (10, 6), (8, 6), (8, 4)), "blue"),
    )
