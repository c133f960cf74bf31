from collections import Counter
from pathlib import Path

import pytest
from design.brute import SOKOBAN, TILT, Graph, level
from knobs import tune

import puzzledsl
from puzzledsl.loading import level_text, with_level
from puzzledsl.methods.components.listers import lister_for
from puzzledsl.runtime.budget import Budget

FEW_CARS = "ooBooCooBooCAABooCDDooEoooooEoxFFFoo"
ROBOTS = "#########\n#A . . B#\n#   #   #\n#. a#. .#\n#       #\n#. . . .#\n#########"
GAMES = {
    "rush_hour": (lambda: level("rush_hour", FEW_CARS), 6),
    "klotski": (lambda: level("klotski", "ABBC/ABBC/#DD#/#..#/#..#"), 1),
    "sokoban": (lambda: level("sokoban", SOKOBAN), 3),
    "ricochet": (lambda: level("ricochet", ROBOTS), 2),
    "ball_sort": (lambda: level("ball_sort", "1 2 / 3 1 / 2 3 / _ _"), 4),
    "tilt": (lambda: puzzledsl.parse(TILT), 2),
}


@pytest.fixture(autouse=True)
def small_efforts(monkeypatch):
    tune(monkeypatch, USUAL_TRIES=40, STALE_TRIES=40, WANDERING_TRIES=40, REMEMBERED_STATES=10**5)


def pieces(puzzle):
    return Counter(str(puzzle.start).split())


@pytest.mark.parametrize("name", GAMES)
def test_levels_are_new_have_the_same_pieces_and_cost_what_is_said(name):
    make, least = GAMES[name]
    given = make()
    found = list(puzzledsl.generate(given, 2, at_least=least, seed=1, time=5))
    assert len({level_text(given, given.origin), *(each.level for each in found)}) == 3
    for each in found:
        puzzle = with_level(given, each.level)
        assert pieces(puzzle) == pieces(given)
        assert Graph(puzzle).distance[puzzle.start] == each.cost >= least
        assert puzzle.is_solved(puzzle.apply(each.moves))
    assert found == list(puzzledsl.generate(given, 2, at_least=least, seed=1))


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("name", ["rush_hour", "sokoban", "tilt"])
def test_a_unique_level_has_one_solution_up_to_exchanges(name, is_listed, monkeypatch):
    if not is_listed:
        tune(monkeypatch, FIRST_LISTING=0)
    make, least = GAMES[name]
    for each in puzzledsl.generate(make(), 2, at_least=min(least, 4), unique=True, seed=2, time=5):
        graph = Graph(with_level(make(), each.level))
        assert graph.distance[graph.start] == each.cost >= min(least, 4)
        assert graph.has_one_solution()


def test_the_pieces_of_an_unsolvable_level_make_solvable_ones():
    given = level("sokoban", "#########\n#$$   $$#\n#  . .  #\n#  .@.  #\n#########")
    (found,) = puzzledsl.generate(given, at_least=2, seed=1, time=5)
    puzzle = with_level(given, found.level)
    assert puzzle.is_solved(puzzle.apply(found.moves))


def test_a_card_keeps_its_walls_and_the_line_of_the_goals_car():
    for each in puzzledsl.generate(level("rush_hour", FEW_CARS), 3, seed=3):
        assert each.level.index("x") == FEW_CARS.index("x")
        assert "AA" in each.level[12:18]


def test_a_level_is_rated_with_its_symmetries():
    """Without them, the search of so many tubes would not end in time."""
    tubes = "3 6 4 4 / 5 6 7 1 / 3 2 4 2 / 7 5 5 2 / 7 6 5 6 / 4 2 1 1 / 3 1 3 7"
    puzzle = level("ball_sort", f"{tubes} / _ _ _ _ / _ _ _ _ / _ _ _ _")
    lister = lister_for(puzzle, Budget(), merges=True)
    assert 0 < lister.least_cost(puzzle.origin, Budget.of(5)) <= 26


def test_stacks_keep_their_heights():
    (found,) = puzzledsl.generate(GAMES["ball_sort"][0](), seed=1)
    assert found.level.index("_") == len("1 2 / 3 1 / 2 3 / ")


def test_no_piece_is_put_into_a_square_that_is_walled_in():
    walled = puzzledsl.parse(TILT.replace('"#..x.#"', '"#..x##"'))
    for each in puzzledsl.generate(walled, 3, seed=1):
        assert each.level.split("\n")[1][4] == "."


@pytest.mark.parametrize(
    "game", [f"rush_hour --level {FEW_CARS}", "sokoban --level '#######|#@  $.#|#     #|#######'"]
)
def test_the_output_is_a_file_of_levels(cli, game):
    command = f"generate {game} -n 2 --at-least 2 --seed 1 --time 5"
    Path("new.txt").write_text(cli(command).out)
    answers = cli(f"solve {game.split()[0]} --levels new.txt --optimal --json").records
    costs = [record["cost"] for record in cli(f"{command} --json").records]
    assert [answer["cost"] for answer in answers] == costs
    assert len(costs) == 2


def test_running_out_of_time_gives_the_best_so_far(cli):
    line = f"generate rush_hour --level {FEW_CARS} --at-least 99 --time 0.2 --seed 1 --json"
    (record,) = cli(line, status=3).records
    assert "level" not in record
    assert "cost 99 or more" in record["error"]
    puzzle = level("rush_hour", record["best"]["level"])
    assert Graph(puzzle).distance[puzzle.start] == record["best"]["cost"]


def test_no_time_gives_no_level():
    with pytest.raises(puzzledsl.OutOfBudget) as failure:
        next(puzzledsl.generate(puzzledsl.load("sokoban"), time=0))
    assert failure.value.best is None


def test_bad_requests_are_refused_at_once(cli):
    assert "takes no levels" in cli("generate eight", status=2).err
    with pytest.raises(puzzledsl.PuzzleError, match="1 or more"):
        puzzledsl.generate(puzzledsl.load("sokoban"), at_least=0)
