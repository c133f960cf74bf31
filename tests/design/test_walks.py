from collections import Counter

import pytest
from design.brute import SOKOBAN, Graph, level
from knobs import tune

import puzzledsl
from puzzledsl.planning.survey import Survey
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.wandering import seem_more_than

# Every one of its 2^16 states is as likely as any other with as many lamps lit.
LAMPS = """puzzle lamps
type Light = { off on }
var lamp[1..16]: Light
goal lamp = on
for n in 1..16 { move light[n] { if lamp[n] == off { lamp[n] := on } } }
"""


def seems_larger(puzzle, limit):
    roots = Survey(puzzle, Budget())._rules._roots()
    return seem_more_than(limit, roots, Budget().for_compiling(None).share(1, 0.02))


@pytest.mark.parametrize(
    ("make", "states"),
    [(lambda: puzzledsl.parse(LAMPS), 2**16), (lambda: puzzledsl.load("eight"), 181_440)],
)
def test_a_sample_never_makes_the_states_seem_more_than_they_are(make, states):
    assert seems_larger(make(), states // 20)
    assert not seems_larger(make(), states * 11 // 10)


def test_scramble_gives_up_before_it_lists_and_offers_a_walk(cli):
    error = cli("scramble solitaire", status=3).err
    assert "by a sample" in error
    assert "--walk" in error


def test_a_list_that_takes_more_than_the_first_try_is_still_made(monkeypatch):
    klotski = puzzledsl.load("klotski")
    usual = puzzledsl.scramble(klotski, 3, seed=1)
    tune(monkeypatch, FIRST_TRY_SECONDS=1e-4, WALKING_SECONDS=0.02)
    assert puzzledsl.scramble(klotski, 3, seed=1) == usual


def test_a_levels_scrambles_are_its_solvable_states_evenly():
    puzzle = level("sokoban", "######\n#@ $.#\n#    #\n######")
    drawn = Counter(puzzledsl.scramble(puzzle, 4200, seed=1))
    assert drawn.keys() == Graph(puzzle).distance.keys()
    assert 140 < min(drawn.values()) <= max(drawn.values()) < 260


def test_a_walk_backs_out_of_dead_ends():
    puzzle = level("sokoban", SOKOBAN)
    solvable = Graph(puzzle).distance
    walks = puzzledsl.random_walks(puzzle, 15, 10, seed=1)
    for walk in walks:
        assert walk.known_solvable
        assert puzzle.apply(walk.moves) == walk.state
        assert walk.state in solvable
    assert max(len(walk.moves) for walk in walks) == 15
    assert walks == puzzledsl.random_walks(puzzle, 15, 10, seed=1)


@pytest.mark.parametrize("name", ["fifteen", "cube3"])
def test_a_walk_from_the_goal_needs_no_search(cli, name):
    (record,) = cli(f"scramble {name} --walk 200 --json").records
    assert record["known_solvable"]
    assert len(record["moves"]) == 200
    assert str(puzzledsl.load(name).apply(record["moves"])) == record["state"]


def test_an_end_that_no_search_settles_is_said_to_be_so(cli):
    done = cli("scramble solitaire --walk 2 --json")
    assert done.records[0]["known_solvable"] is False
    assert "not known" in done.err


def test_no_walk_begins_at_an_unsolvable_start(cli):
    cli("scramble sokoban --level '#####|#$@.#|#####' --walk 3", status=1)
