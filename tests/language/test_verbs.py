"""Steps, slides and takes mean what plain rules over the level's squares say."""

import pytest

from puzzledsl import PuzzleError, convert, parse
from puzzledsl.loading import with_level

LEGEND = """puzzle p
legend { "#" = wall  "." = empty  "m" = man  "b" = box  "c" = crate  "x" = empty on goal_mark }
"""
THICK = LEGEND + 'board y { "m.b.." ".cb#" "..x.." }  goal if any()\n'
THIN = LEGEND + 'board y thin { "" " m .#. ." "   #" " . c b ." "     ##" " b . x ." "" }'
THIN += " goal if any()\n"
STACKS = 'puzzle p  stacks t of ball { "3 1 2 / 2 1 _ / _ _ _" }  goal if any()\n'


def graph(text):
    """Every state that the start leads to, with the state after each legal move."""
    puzzle = parse(text)
    queue, edges = [puzzle.origin], {puzzle.origin: None}
    for cells in queue:
        edges[cells] = {move.name: puzzle.player.step(cells, move) for move in puzzle.moves}
        for after in filter(None, edges[cells].values()):
            if after not in edges:
                edges[after] = None
                queue.append(after)
    return edges


STEP = "for s in y if has(s, d) { if s == man and next(s, d) == empty { (s next(s, d)) } }"
PUSH = """for s in y if has(s, d, 2) {
    if s == man and next(s, d) in (box, crate) and next(s, d, 2) == empty {
        (s next(s, d) next(s, d, 2)) } }"""
PUSH_TWO = """for s in y if has(s, d, 3) { let way = ahead(s, d)
    if s == man and way[1] == crate and way[2] == box and way[3] == empty {
        (s way[1] way[2] way[3]) } }"""


def slide(piece, stops):
    return f"""for s in y, n in 1..size(ahead(s, d)) {{
        if s == {piece} and all(next(s, d, k) == empty for k in 1..n) and ({stops}) {{
            (s next(s, d, n)) }} }}"""


@pytest.mark.parametrize("board", [THICK, THIN], ids=["thick", "thin"])
@pytest.mark.parametrize(
    ("verb", "rules"),
    [
        ("step man d pushing (box, crate)", PUSH),
        ("step man d pushing crate then box", PUSH_TWO),
        ("step box d", STEP.replace("man", "box")),
        ("step man d  step man d pushing (box, crate)", STEP + PUSH),
        ("slide crate d", slide("crate", "not has(s, d, n + 1) or next(s, d, n + 1) != empty")),
        ("slide man d against box", slide("man", "has(s, d, n + 1) and next(s, d, n + 1) == box")),
        (
            "slide man d against box or wall",
            slide("man", "not has(s, d, n + 1) or next(s, d, n + 1) == box"),
        ),
        (
            "for s in goal_mark { step man d from s }",
            STEP.replace("if has", "if s in goal_mark and has"),
        ),
        ("if y[1, 1] == empty { step man d }", f"if y[1, 1] == empty {{ {STEP} }}"),
    ],
    ids=range(9),
)
def test_a_verb_does_what_its_rules_do(board, verb, rules):
    def game(body):
        moves = f'move "walk.{{d}}" {{ step man d }}  move "do.{{d}}" {{ {body} }}'
        return graph(f"{board} for d in directions {{ {moves} }}")

    edges = game(verb)
    assert edges == game(rules)
    assert any(after and "do" in name for own in edges.values() for name, after in own.items())


@pytest.mark.parametrize(
    ("onto", "fits"),
    [
        ("", "all()"),
        ("onto same", "top(t[b]) == top(t[a])"),
        ("onto (1, 3)", "t[b, j - 1] in (1, 3)"),
        ("onto less", "any(t[a, i] == u and t[b, j - 1] == v for u in ball, v in ball if u < v)"),
    ],
)
def test_a_take_does_what_its_rules_do(onto, fits):
    def game(body):
        loop = "let less(u, v) = u < v  for a in 1..stacks(t), b in 1..stacks(t) if a != b"
        return graph(f"{STACKS} {loop} {{ move go[a, b] {{ {body} }} }}")

    edges = game(f"take ball from t[a] to t[b] {onto}")
    assert len(edges) >= 5
    rules = f"""for i in 1..height(t), j in 1..height(t) {{
        if filled(t[a]) == i and filled(t[b]) == j - 1 and (j == 1 or {fits}) {{
            (t[a, i] t[b, j]) }} }}"""
    assert edges == game(rules)


def test_a_pour_moves_as_many_like_pieces_as_fit():
    def game(body):
        head = 'puzzle p  stacks t of ball { "1 2 2 2 / 2 1 1 _ / 1 _ _ _" }  goal if any()'
        return graph(f"{head} for a in 1..3, b in 1..3 if a != b {{ move go[a, b] {{ {body} }} }}")

    edges = game("pour ball from t[a] to t[b]")
    assert edges[1, 2, 2, 2, 2, 1, 1, 0, 1, 0, 0, 0]["go[1,3]"][:4] == (1, 0, 0, 0)
    assert edges[1, 2, 2, 2, 2, 1, 1, 0, 1, 0, 0, 0]["go[1,2]"][:4] == (1, 2, 2, 0)
    rules = """for i in 1..4, j in 0..3 if filled(t[a]) == i and filled(t[b]) == j {
        for n in 0..min(i, 4 - j) - 1 if alike(t[a, i - n..i]) {
            (t[a, i - n] t[b, j + 1 + n]) } }"""
    assert edges == game(rules)


@pytest.mark.parametrize(
    ("board", "fact"),
    [
        (THICK, "rows(y) == 3 and columns(y) == 5 and size(y) == 13"),
        (THICK, "row(y[2, 3]) == 2 and column(y[2, 3]) == 3"),
        (THICK, "not has(y[2, 3], right) and not has(y[1, 5], down) and has(y[1, 1], down, 2)"),
        (THICK, "name(next(y[1, 1], down_right, 2)) == name(y[3, 3])"),
        (THICK, "size(neighbours(y[2, 3])) == 3 and size(ahead(y[1, 2], right)) == 3"),
        (THICK, "y[3, 3] in goal_mark and not y[3, 2] in goal_mark"),
        (THICK, "size(start(box)) == 2 and y[2, 2] in start((man, crate))"),
        (THICK, "opposite(up) == down and opposite(up_left) == down_right"),
        (THIN, "rows(y) == 3 and columns(y) == 4 and size(neighbours(y[1, 2])) == 1"),
        (THIN, "has(y[2, 2], down_right) and not has(y[2, 3], down_right)"),
        (STACKS, "stacks(t) == 3 and height(t) == 3 and size(ball) == 3 and t[2, 1] in t[2]"),
    ],
)
def test_facts_of_a_level(board, fact):
    parse(f"{board} require {fact}")
    with pytest.raises(PuzzleError, match="requirement is not met"):
        parse(f"{board} require not ({fact})")


def test_alike_asks_for_one_label():
    puzzle = parse(STACKS.replace("any()", "alike(t[2]) and alike(t[1, 1], t[3, 1])"))
    assert puzzle.is_solved("1 2 2 / _ _ _ / 1 3 _")
    assert not puzzle.is_solved("1 2 2 / _ _ _ / 3 1 _")
    assert not puzzle.is_solved("1 2 2 / 3 _ _ / 1 _ _")


def test_the_top_and_the_fill_of_an_empty_stack():
    puzzle = parse(STACKS.replace("any()", "top(t[3]) == empty and filled(t[3]) == 0"))
    assert puzzle.is_solved(puzzle.start)
    assert not puzzle.is_solved("3 1 2 / 2 _ _ / 1 _ _")


def test_a_move_without_room_in_a_level_is_never_legal():
    puzzle = parse(f"{THICK} for d in directions {{ move go[d] {{ {STEP} }} }}")
    assert with_level(puzzle, "m.").legal_moves() == ["go[right]"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (THICK + "move a { step man north }", "unknown name 'north'"),
        (THICK + "move a { step man box }", "expected a direction"),
        (THICK + "move a { step empty up }", "expected a piece, not the empty square"),
        (THICK + "move a { step man up pushing man }", "cannot also be pushed"),
        (THICK + "move a { slide up up }", "y has no piece 'up'"),
        (THICK + "move a { (y[1, 1] next(y[1, 1], up)) }", "ask first with has"),
        (THICK + "require row(y) == 1", "expected a square of a board, not the set 'y'"),
        (THICK + "require next(y[1, 1]) == 1", "is written next(square, direction) or"),
        (THICK + "require owner(y[3, 3]) == man", "does not say for which piece"),
        (STACKS + "move a { take ball from t[1] to t[1] }", "in these stacks twice"),
        (STACKS + "move a { take ball from t[1] to t[4] }", "t has stacks 1..3, not 4"),
        (STACKS + "let f(u) = u > 1  move a { take ball from t[1] to t[2] onto f }", "two arg"),
        ('puzzle p  blocks k { "A." }  move a { step A right }', "blocks have their own moves"),
        ("puzzle p  pieces x { a b }  move m { step a up }", "there is no board"),
    ],
    ids=range(14),
)
def test_errors(text, message):
    with pytest.raises(PuzzleError) as caught:
        parse(text)
    assert message in str(caught.value)


WORDS = """legend board stacks level has thin around of on named step slide take pour from to onto
    pushing then against up empty directions row next size alike"""


@pytest.mark.parametrize("word", WORDS.split())
def test_the_words_of_games_are_still_names(word):
    text = """puzzle WORD
        var WORD, other: 0..1
        action WORD(x) { x := 1 - x }
        move WORD { other := WORD  WORD := other }
        move second { WORD(WORD)  if other == 0 { other := WORD } }
        move third { let WORD(x) = x  other := WORD(1)  }
        move fourth { WORD (other) }
        goal WORD if other == WORD
        goal if WORD == 1"""
    puzzle = parse(text.replace("WORD", word))
    assert [str(puzzle.apply(move, "1 0")) for move in (word, "second")] == ["0 1", "0 1"]
    assert parse(convert(puzzle, "puzzle")).goals == puzzle.goals
