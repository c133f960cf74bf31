"""Exported games against the product, and against games that have a meaning of their own."""

import random
import re
from pathlib import Path

import pytest
from exporting.running import BOTH, Refusal, started
from exporting.steps import outcome
from exporting.test_steps_on_random_puzzles import cost_in_model
from net.drawing import draw_sketch
from net.games import draw_game
from net.warehouses import draw_warehouse
from net.writing import puzzle_text, state_text

import puzzledsl
from puzzledsl.contract import Allowance
from puzzledsl.errors import PuzzleError
from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.exporting.levels import level_reader_of
from puzzledsl.exporting.reading import reader_of
from puzzledsl.loading import with_level
from puzzledsl.methods.forward.export import forward_step
from puzzledsl.model.level_text import level_text
from puzzledsl.portable.arrangements import LikeBlocks
from puzzledsl.portable.contract import OutOfTime, Unsolvable
from puzzledsl.portable.dijkstra import DijkstraStep
from puzzledsl.portable.games.forward import ForwardStep
from puzzledsl.portable.games.playing import state_line
from puzzledsl.portable.solver import Runner, Solver

ROOT = Path(__file__).parents[2]
MANUAL = re.findall(r"```puzzle\n(.*?)```", (ROOT / "docs/language.md").read_text("utf-8"), re.S)
MANUAL_GAMES = [text for text in MANUAL if re.search("^(board|stacks|blocks) ", text, re.M)]
BUNDLED_GAMES = ["rush_hour", "klotski", "sokoban", "ricochet", "ball_sort"]

# It has what the manual's games lack: variables, actions, arithmetic, and moves with powers.
ODDS = """puzzle odds
param most = 2
legend { "#" = wall  "." = empty  "k" = key  "D" = door  "@" = hero  "x" = empty on exit }
board maze { "@k.#" ".kDx" "..#." }
var keys: 0..most
type mood = { calm wild }
var temper: mood
start temper = wild
action enter(s, t) { s := empty  t := hero }
let beyond(s, way) = next(s, way)
for way in directions {
    move "go.{way}" {
        for s in maze if has(s, way) and s == hero {
            let t = beyond(s, way)
            if t == empty { enter(s, t) }
            else if t == key and keys < most { enter(s, t)  keys := keys + 1 }
            else if t in (door, key) and not keys <= 0 { enter(s, t)  keys := (keys - 4) % 3 }
        }
    }
}
move spin cost 2 - (-3) / 2 { (maze[1, 1..2] reverse(maze[2, 1..2])) }
move rest {
    if temper != calm and count(s == key for s in maze) >= abs(keys - 1) { temper := calm }
}
goal if any(s == hero for s in exit) and temper == calm and max(keys, 0) == 0
goal rich if keys == most
"""

PEGS = """puzzle row
pieces h[1..6]: { o _ }
start h = [o o _ o o o]
goal if count(x == o for x in h) == 1
for i in 1..6, d in (-1, 1) if has(h, i + 2 * d) {
    move jump[i, d] {
        if h[i] == o and h[i + d] == o and h[i + 2 * d] == _ {
            h[i] := _  h[i + d] := _  h[i + 2 * d] := o
        }
    }
}"""


def solver_of(puzzle, *more):
    step = forward_step(puzzle, Allowance(1 << 20, "python"))
    reader = level_reader_of(puzzle) if puzzle.has_levels else reader_of(puzzle)
    return Solver(reader, [step, *more], None, "no scrambles", 1000.0)


def exported(puzzle, language, folder, *more):
    text = LANGUAGES[language].text_of(puzzle.name, solver_of(puzzle, *more))
    assert len(text) < 200_000
    return started(language, text, folder)


def walk_beside_the_product(reader, puzzle, level, steps=25):
    """Both have the same legal moves, costs, states and goal all along a random walk."""
    start, rng = reader.read(level), random.Random(0)
    rules, ours, theirs = start.rules, start.cells, puzzle.origin
    numbers = {rules.name_of(move): move for move in range(rules.move_count())}
    assert numbers.keys() == {move.name for move in puzzle.moves}
    for _ in range(steps):
        words = state_line(rules._basis.names, ours).split()[2:]
        assert puzzle.state(" ".join(words)).cells == theirs
        assert rules.is_solved(ours) == puzzle.player.is_solved(theirs, puzzle.home)
        legal = []
        for move in puzzle.moves:
            pair = rules.after(ours, numbers[move.name]), puzzle.player.step(theirs, move)
            assert (pair[0] is None) == (pair[1] is None), move.name
            assert rules.cost_of(numbers[move.name]) == move.cost
            legal += [pair] if pair[0] else []
        if legal:
            ours, theirs = rng.choice(legal)


def games_at_hand():
    texts = [*MANUAL_GAMES, ODDS, (ROOT / "examples/flood_it.puzzle").read_text("utf-8")]
    yield from map(puzzledsl.parse, texts)
    yield from map(puzzledsl.load, BUNDLED_GAMES)
    yield puzzledsl.load("klotski", metric="run")
    yield puzzledsl.parse(ODDS).using(goal="rich", metric="quarter")


def test_the_rules_of_a_level_are_the_products():
    assert len(MANUAL_GAMES) >= 6
    for puzzle in games_at_hand():
        reader = level_reader_of(puzzle)
        walk_beside_the_product(reader, puzzle, None)
        start = reader.read(None)
        assert start.rules.text_of(start.cells) == level_text(puzzle, puzzle.origin)


def cost_in(game, names):
    state, cost = game.start, 0
    for option in map(game.option, names):
        state, cost = game.step(state, option), cost + option[0].cost
    assert game.is_solved(state)
    return cost


def check_random_game(game):
    puzzle = puzzledsl.parse(game.text)
    solver = solver_of(puzzle)
    walk_beside_the_product(solver.reader, with_level(puzzle, game.level), game.level, 6)
    least = game.distances.get(game.start)
    for seconds in (None, 0):  # Without time, only the greedy search runs.
        try:
            cost = cost_in(game, Runner(solver).solve_text(game.level, seconds))
            assert cost == least or seconds == 0
        except Unsolvable:
            assert least is None
        except OutOfTime:
            assert game.features & {"tilt", "drift", "repeated take"}  # These have no actions.


@pytest.mark.parametrize("draw", [draw_game, draw_warehouse])
@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(10, 300), marks=pytest.mark.slow)])
def test_random_games_are_solved_at_their_least_cost(draw, seeds):
    for seed in seeds:
        check_random_game(draw(seed))


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 400), marks=pytest.mark.slow)])
def test_random_puzzles_without_levels_are_too(seeds):
    answers = 0
    for seed in seeds:
        sketch, rng = draw_sketch(seed), random.Random(seed)
        solver = solver_of(puzzledsl.parse(puzzle_text(sketch)))
        if solver.steps[0] is None:
            continue
        for pool in (sketch.typable, sketch.solvable):
            for state in rng.sample(pool, min(4, len(pool))):
                try:
                    moves = Runner(solver).solve_text(state_text(state), None)
                    assert cost_in_model(sketch, state, moves) == sketch.distances[state], seed
                    answers += 1
                except Unsolvable:
                    assert state not in sketch.distances, seed
    assert answers > len(seeds)


CARD = "ooBooCooBooCAABooCoooooooooooooooooo"


@BOTH
def test_a_card_is_read_in_each_of_its_forms(language, tmp_path):
    rows = re.findall("......", CARD)
    forms = [CARD, f"03 {CARD} 44", "/".join(rows), "; 1\r\n\r\n" + "\r\n".join(rows) + "\r\n"]
    forms.append("\n".join(" ".join(row) for row in rows).replace("o", "."))
    with exported(puzzledsl.load("rush_hour"), language, tmp_path) as module:
        for form in forms:
            assert sorted(module.solve(form)) == ["A.right4", "B.down3", "C.down3"]
        assert module.apply("B.down3 A.right", CARD) == "oooooCoooooCoAAooCooBoooooBoooooBooo"
        assert len(module.solve(module.apply([]))) == 60
        assert outcome(module, CARD[:-1] + "x") == "Unsolvable"
        for moves, cause in [("A.right", "not legal"), ("A.up", "no move"), ("Z.up", "no move")]:
            with pytest.raises(Refusal, match=f"^ValueError.*{cause}"):
                module.apply(moves, CARD)


BAD_LEVELS = {
    "rush_hour": [
        ("", "empty"),
        (CARD[1:], "this line has 35 cells"),
        ("AA../..../..../....", "a card has 6 rows of 6 cells"),
        (CARD.replace("A", "o"), "has 0 of 'A', and needs 2 to 6"),
        (CARD[:-1] + "B", "the cells of B do not hang together"),
        (CARD[:-1] + "Z", "row 6, column 6: Z is not a straight line"),
        (CARD[:-1] + "?", "row 6, column 6: a cell is"),
    ],
    "sokoban": [
        ("#####/#@$. /#####", "row 2, column 4: the border is open"),
        ("######/#@$$.#/######", "has 2 of 'box', and needs 1"),
        ("#####/#@$?#/#####", "row 2, column 4: '?' is not in the legend"),
        ("#####/# $.#/#####", "the level has no man"),
    ],
    "ball_sort": [
        ("1 1 / _ 2 / 2 _", "row 2, word 2: 2 lies above a gap"),
        ("1 2 / 1 _", "the balls of colour 2 cannot fill whole tubes"),
        ("1 1 / _", "row 2: this stack is 1 high"),
        ("up up / _ _", "has a meaning in the rules"),
    ],
}


@BOTH
@pytest.mark.parametrize("name", BAD_LEVELS)
def test_a_bad_level_is_refused_as_the_product_refuses_it(name, language, tmp_path):
    puzzle = puzzledsl.load(name)
    with exported(puzzle, language, tmp_path) as module:
        for level, cause in BAD_LEVELS[name]:
            with pytest.raises(PuzzleError, match=re.escape(cause)):
                with_level(puzzle, level)
            with pytest.raises(Refusal, match=f"^ValueError.*{re.escape(cause)}"):
                module.solve(level)


def test_both_languages_solve_every_kind_of_game_alike(tmp_path):
    for puzzle in [*map(puzzledsl.parse, [*MANUAL_GAMES, ODDS]), puzzledsl.load("ricochet")]:
        plain = DijkstraStep(LikeBlocks([], [], []), 100_000, 0.0)
        with exported(puzzle, "javascript", tmp_path, plain) as module:
            runner, level = Runner(solver_of(puzzle, plain)), module.apply([])
            moves = outcome(module, level)
            if moves == "Unsolvable":
                with pytest.raises(Unsolvable):
                    runner.solve_text(level, None)
                continue
            assert moves == runner.solve_text(level, None)
            assert puzzle.is_solved(puzzle.apply(moves))
            assert module.solve(module.apply(moves)) == []


def test_a_state_that_no_picture_shows_gets_a_line_of_its_own():
    runner = Runner(solver_of(puzzledsl.parse(ODDS)))
    text = runner.apply("go.right", None)
    assert text == "@k.#\n.kDx\n..#.\n; state: _ hero _ _ key door _ _ _ _ 1 wild"
    assert runner.apply("go.down", text) == runner.apply("go.right go.down", None)
    for wrong, cause in [(text + " _", "13 labels for 12"), (text[:-4] + "key", "cannot hold")]:
        with pytest.raises(ValueError, match=cause):
            runner.apply("", wrong)


@pytest.mark.parametrize(
    ("more", "cause"),
    [("var lamp[1..2]: 0..1", "variables with indices"), ("pieces p[1..2]", "'pieces' beside")],
)
def test_what_an_export_cannot_work_out_is_refused_with_its_place(more, cause):
    with pytest.raises(PuzzleError, match=f":{ODDS.count(chr(10)) + 1}:.*{cause}"):
        level_reader_of(puzzledsl.parse(ODDS + more))


def test_such_a_game_is_exported_for_its_own_level(tmp_path):
    puzzle = puzzledsl.parse(ODDS + "var lamp[1..2]: 0..1")
    with started("python", puzzledsl.export(puzzle), tmp_path) as module:
        assert puzzle.is_solved(puzzle.apply(module.solve(str(puzzle.start))))
        assert outcome(module, "@k.#/.kDx/..#.") == "ValueError"


def test_a_game_without_actions_is_searched_move_by_move(tmp_path):
    puzzle = puzzledsl.load(ROOT / "examples/flood_it.puzzle")
    with started("python", puzzledsl.export(puzzle), tmp_path) as module:
        assert sorted(module.solve("@rg/rbb/yyb")) == ["blue", "green", "red", "yellow"]


def test_a_search_that_runs_out_of_room_claims_nothing():
    solver = solver_of(puzzledsl.load("klotski"))
    solver.steps = [ForwardStep(None, 50)]
    with pytest.raises(OutOfTime):
        Runner(solver).solve_text("ABBC/ABBC/DEEF/DGHF/I..J", None)


@BOTH
def test_a_puzzle_without_levels_ships_its_actions(language, tmp_path):
    with exported(puzzledsl.parse(PEGS), language, tmp_path) as module:
        assert len(module.solve("o o _ o _ _")) == 2
        assert outcome(module, "o o o _ _ _") == "Unsolvable"
