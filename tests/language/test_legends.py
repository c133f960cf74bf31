"""Pictures, legends, and the same rules on another level."""

import pytest

import puzzledsl
from puzzledsl import PuzzleError, load, parse
from puzzledsl.loading import level_text, with_level
from puzzledsl.model.motions import Motion

ROOM = "####\n# .#\n#  ###\n#*@  #\n#  $ #\n#  ###\n####"
ARENA = "#######\n#A .#.#\n#  #  #\n#B . a#\n#######"
CARD = "oBBoooooDoooAADoooCCCooooooooooooooo"
LEVELS = [
    ("sokoban", ROOM),
    ("ricochet", ARENA),
    ("ball_sort", "red 10 / 10 red / _ _"),
    ("rush_hour", CARD),
    ("rush_hour", "oooBBBoooooDAAoooDoooooooooooxoooooo"),
    ("klotski", "ABBC/ABBC/GD.H/ID.J/EEFF"),
    ("klotski", "ABBC/ABBC/GD.H/ID.J"),
]


@pytest.mark.parametrize(("game", "level"), LEVELS)
def test_a_level_and_its_states_are_written_as_they_are_read(game, level):
    puzzle = with_level(load(game), level)
    assert level_text(puzzle, puzzle.origin) == level
    after = puzzle.apply(puzzle.legal_moves()[0])
    assert after != puzzle.start
    assert puzzle.state(str(after)) == after
    assert str(with_level(puzzle, level_text(puzzle, after.cells)).start) == str(after)


@pytest.mark.parametrize(("game", "level"), LEVELS)
def test_reading_a_level_writes_out_no_rules(game, level):
    puzzle = with_level(load(game), level)
    assert all(isinstance(move.rules, Motion) for move in puzzle.moves)
    assert not any("_rules" in vars(move.rules) for move in puzzle.moves)


@pytest.mark.parametrize(
    ("game", "level", "same"),
    [
        ("sokoban", ROOM, ROOM.replace(" ", "-")),
        ("sokoban", ROOM, ROOM.replace(" ", "_").replace("\n", "/")),
        ("sokoban", ROOM, "\ufeff\n" + ROOM.replace("\n", "  \r\n") + "\n\n"),
        ("rush_hour", CARD, f"03 {CARD} 260"),
        ("rush_hour", CARD, ".BB.../..D.../AAD.../CCC.../....../......"),
        ("rush_hour", CARD, ". B B . . .\n..D...\nAAD...\nCCC...\n......\n......"),
        ("ball_sort", "a b / b a / _ _", "a b / b a / _ _ /"),
        ("ball_sort", "a b / b a / _ _", "a, b\nb, a\n. ."),
    ],
)
def test_other_ways_to_write_a_level(game, level, same):
    assert with_level(load(game), level) == with_level(load(game), same)


@pytest.mark.parametrize(
    ("game", "level", "answer"),
    [
        ("sokoban", "######\n#@ $.#\n######", "r R"),
        ("ricochet", "#######\n#A . .#\n#     #\n#. .#a#\n#######", "A.right A.down"),
        ("ball_sort", "a a / b _ / b _", "pour[2,3]"),
        ("rush_hour", "ooooooooooooAAoooooooooooooooooooooo", "A.right4"),
    ],
)
def test_moves_have_their_usual_names(game, level, answer):
    puzzle = with_level(load(game), level)
    assert not puzzle.is_solved(puzzle.start)
    assert puzzle.is_solved(puzzle.apply(answer))


def test_the_outside_is_dropped_but_a_box_that_is_walled_off_is_not():
    puzzle = with_level(load("sokoban"), "  #######\n  #@$.#$#\n ########\n #.# #\n #####")
    assert puzzle.slot_names == tuple(f"yard[{n}]" for n in ("2,4", "2,5", "2,6", "2,8", "4,3"))
    assert not puzzle.is_solved(puzzle.apply("R"))


@pytest.mark.parametrize(
    ("game", "level", "message"),
    [
        ("sokoban", " \n ", "the level is empty"),
        ("sokoban", "###\n###", "the picture has no square"),
        ("sokoban", "#####\n#@$x#\n#####", "row 2, column 4: 'x' is not in the legend"),
        ("sokoban", "#####\n#@\t$.#\n#####", "row 2, column 3: '\\t' is not in the legend"),
        ("sokoban", "#####\n# $.#\n#####", "the level has no man, drawn as @ or +"),
        ("sokoban", "######\n#@$.@#\n######", "row 2, column 5: the level has 2 of 'man', and"),
        ("sokoban", "######\n#@$$.#\n######", "row 2, column 4: the level has 2 of 'box', and"),
        ("sokoban", "######\n#@$..#\n######", "the level has 1 of 'box', and needs 2, which is"),
        ("sokoban", "#####\n#@$.\n#####", "row 2, column 4: the border is open here"),
        ("sokoban", "## ##\n#@$.#\n#####", "row 1, column 3: the border is open here"),
        ("sokoban", "#" * 250_001, "a level has at most 250,000 characters"),
        ("ricochet", "#####\n#A.a#\n#####".replace(".", "B"), "row 2, column 3: 'B' lies between"),
        ("ricochet", "#####\n#A b#\n#####", "row 2, column 4: 'b' is for B, which is not in"),
        ("ricochet", "#######\n#A a A#\n#######", "row 2, column 6: the level has 2 of 'A'"),
        ("ricochet", "#####\n#A .#\n#####", "the level has 0 of 'target', and needs 1 to 26"),
        ("ricochet", "### #\n#A a#\n#####", "row 2, column 4: the border is open here"),
        ("ball_sort", "a b / b a / _", "row 3: this stack is 1 high, but the first is 2"),
        ("ball_sort", "a b / _ a / b _", "row 2, word 2: a lies above a gap"),
        ("ball_sort", "a b / b ? / _ _", "row 2, word 2: a ball is 1 to 24 letters and digits"),
        ("ball_sort", "a b / b _ / _ _", "the balls of colour a cannot fill whole tubes"),
        ("ball_sort", "empty empty / _ _", "row 1, word 1: a ball cannot be called 'empty'"),
        ("ball_sort", "_ _ / _ _", "the level has no ball"),
        ("ball_sort", "a a / / _ _", "row 2: this stack has no places"),
        ("rush_hour", CARD[:-1], "this line has 35 cells, not the 36 of 6 rows of 6"),
        ("rush_hour", CARD.replace("CCC", "CoC"), "row 4, column 1: the cells of C do not hang"),
        ("rush_hour", CARD.replace("CCC", "CDD"), "row 2, column 3: D is not a straight line"),
        ("rush_hour", CARD.replace("A", "E"), "the level has 0 of 'A'"),
        ("rush_hour", CARD[:-1] + "?", "row 6, column 6: a cell is a block's letter"),
        ("rush_hour", "AAooooooo", "a card has 6 rows of 6 cells"),
        ("klotski", "ABBC/ABB/I..J", "row 2: this row has 3 cells, but the first has 4"),
        ("eight", "1 2 3", "eight takes no levels"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_level_is_refused_with_its_place_and_cause(game, level, message):
    with pytest.raises(PuzzleError) as caught:
        with_level(load(game), level)
    assert str(caught.value).startswith(message)


def test_an_error_begins_with_the_place_that_is_given():
    with pytest.raises(PuzzleError, match=r"^set\.xsb:7: row 1, column 1: "):
        with_level(load("sokoban"), "x", place="set.xsb:7")


def test_a_state_cannot_have_a_ball_above_a_gap():
    puzzle = with_level(load("ball_sort"), "a a / _ _")
    with pytest.raises(PuzzleError, match=r"tube\[2,2\] lies above a gap"):
        puzzle.state("a _ _ a")


def test_a_state_that_the_legend_cannot_draw():
    puzzle = with_level(load("ricochet"), "#####\n#A a#\n#####")
    with pytest.raises(PuzzleError, match=r"no sign for A on target, as at arena\[1,2\]"):
        level_text(puzzle, puzzle.apply("A.right").cells)


LEGEND = 'legend { "#" = wall  "." = empty  "m" = man  "x" = empty on exit }\n'
BOARD = 'board b { "m.x" }\n'
GOAL = "goal if all(s == man for s in exit)\n"


def test_another_level_keeps_what_was_chosen():
    text = f"""puzzle p  param price = 1  {LEGEND} {BOARD} {GOAL}
        for d in directions {{ move "{{d}}" cost price {{ step man d }} }}
        goal away if all(s != man for s in start(man))"""
    chosen = parse(text, params={"price": 7}).using(moves="down", goal="away")
    puzzle = with_level(chosen, "m.\n..\nx.")
    assert [(move.name, move.cost) for move in puzzle.moves] == [("down", 7)]
    assert puzzle.is_solved(puzzle.apply("down"))
    assert with_level(load("klotski", metric="run"), LEVELS[-1][1]).metric == "run"
    assert with_level(load("rush_hour", metric="step"), CARD).metric == "step"


def test_rules_that_name_what_a_level_lacks_are_pointed_at():
    puzzle = parse(f"puzzle p\n{LEGEND}{BOARD}goal if b[1, 3] == man", file="/some/p.puzzle")
    with pytest.raises(
        PuzzleError, match=r"do not fit this level: p\.puzzle:4:\d+: b has no index"
    ):
        with_level(puzzle, "mx")


def test_ignored_signs_take_no_room_but_count_in_an_error():
    puzzle = parse(f'puzzle p {LEGEND[:-2]} " " = ignored }} board b {{ "m . x" }} {GOAL}')
    assert puzzle.slot_names == ("b[1,1]", "b[1,2]", "b[1,3]")
    with pytest.raises(PuzzleError, match="row 1, column 5"):
        with_level(puzzle, "m . ?")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{LEGEND}board b {{ "m?x" }}', ":3:13: '?' is not in the legend"),
        (BOARD, "a board needs a 'legend' before it"),
        (f"{LEGEND}var v: 0..1", "there is no 'board' for this legend"),
        (f'blocks k {{ "A." }} {LEGEND}', "the legend goes before the picture"),
        (f'{LEGEND}blocks k {{ "A." }}', "for blocks, a legend has only signs for"),
        (f'{LEGEND}stacks t of ball {{ "1" }}', "for stacks, a legend has only signs for"),
        (LEGEND + LEGEND, "'legend' is declared twice"),
        (f'{LEGEND}{BOARD}blocks k {{ "A." }}', "a puzzle has one picture"),
        (LEGEND + BOARD, "a level would be solved from the start"),
        (f"{LEGEND}board b {{ }}", "the picture has no square"),
        (f'{LEGEND}board b around mann {{ "m" }}', "no piece 'mann'; did you mean 'man'?"),
        ('legend { "a" = x  "a" = y }', "the sign 'a' is in the legend twice"),
        ('legend { "ab" = x }', "a sign is one printable character, not 'ab'"),
        ('legend { "z".."a" = x }', "a range has 1 to 1,000 signs"),
        ('legend { "#" = wall on x }', "'wall' is no square"),
        ('legend { "#" = named x }', "a piece is named by a letter or a digit"),
        ('legend { "a" = x  "b" = empty on x }', "'x' has two meanings"),
        ('legend { "a".."c" = empty on x of "A".."B" }', "3 signs cannot be for 2 pieces"),
        ("var v: 0..1  level has 1 v", "this goes after 'board'"),
        (f"{LEGEND}{BOARD}level has 2 man", "the level has 1 of 'man', and needs 2"),
        (f'{LEGEND}{BOARD}require rows(b) > 1 else "too flat"', "too flat"),
    ],
)
def test_a_bad_legend_or_picture(text, message):
    with pytest.raises(PuzzleError) as caught:
        parse(f"puzzle p\n{text}")
    assert message in str(caught.value)


def test_a_game_is_written_with_its_level_and_parameters():
    text = f"puzzle p  param n = 1  {LEGEND} {BOARD} {GOAL} move r cost n {{ step man right }}"
    puzzle = with_level(parse(text, params={"n": 3}), "#m\nx.")
    again = parse(puzzledsl.convert(puzzle, "puzzle"))
    assert again == puzzle and again.has_levels
    restricted = with_level(load("sokoban"), ROOM).using(moves="u d")
    assert parse(puzzledsl.convert(restricted, "puzzle")).allowed == ("u", "d")


@pytest.mark.parametrize(("game", "level"), LEVELS[:3])
def test_a_stored_solver_takes_another_level(game, level):
    stored = puzzledsl.Solver.from_bytes(puzzledsl.compile(load(game)).to_bytes())
    assert stored.puzzle == load(game)
    assert with_level(stored.puzzle, level) == with_level(load(game), level)
