import math

import pytest
from design.brute import CARD, SOKOBAN, TILT, Graph, level
from knobs import tune

import puzzledsl
from puzzledsl.methods.components.listers import lister_for
from puzzledsl.methods.components.on_rules import RuleLister
from puzzledsl.methods.components.solutions import ShortestSolutions
from puzzledsl.model.motions import Motion
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.edges import UNREACHED
from puzzledsl.spaces.rules.space import RuleSpace

ROBOTS = "#########\n#A . . B#\n#   #   #\n#. a#. .#\n#       #\n#C . . .#\n#########"
# Both sides of the `or` hold in some states, and the lamp costs nothing and matters to nothing.
COUNTER = """puzzle counter
type Number = { 0..4 }
var x, y, lamp: Number
start x, y, lamp = 0
goal if x == 4 and y == 2
for n in 0..3 { move east[n] cost 2 { if x == n and (y != 2 or lamp == 0) { x := n + 1 } } }
for n in 0..1 { move north[n] { if y == n { y := n + 1 } } }
move leap cost 4 { if x == 0 { x := 2 } }
move light cost 0 { if lamp == 0 { lamp := 1 } else { lamp := 0 } }
"""
LEVELS = {
    "sokoban": lambda: level("sokoban", SOKOBAN),
    "stuck": lambda: level("sokoban", "#####\n#$ .#\n# @ #\n#####"),
    "solved": lambda: level("sokoban", "#####\n#@* #\n#####"),
    "card": lambda: level("rush_hour", CARD),
    "cars": lambda: level("rush_hour", "oooooooooBoCAAoBoCooooooooooooxxxxxx"),
    "card by steps": lambda: level("rush_hour", CARD).using(metric="step"),
    "robots": lambda: level("ricochet", ROBOTS),
    "tubes": lambda: level("ball_sort", "1 2 / 3 1 / 2 3 / _ _"),
    "tilt": lambda: puzzledsl.parse(TILT),
    "counter": lambda: puzzledsl.parse(COUNTER),
    "bridge": lambda: puzzledsl.load("bridge"),
    "group": lambda: puzzledsl.load("pancakes", params={"n": 5}).using(start="2 4 1 5 3"),
}


@pytest.mark.parametrize("name", LEVELS)
def test_the_figures_of_a_start_are_those_of_brute_force(name):
    puzzle = LEVELS[name]()
    facts, graph = puzzledsl.info(puzzle), Graph(puzzle)
    assert facts.states == len(graph.edges)
    assert facts.dead_ends == len(graph.edges) - len(graph.distance)
    assert facts.shortest_cost == graph.distance.get(puzzle.start)
    assert facts.shortest_solutions == len(graph.solutions())


@pytest.mark.parametrize("on_rules", [False, True])
@pytest.mark.parametrize("name", ["sokoban", "cars", "robots"])
def test_solutions_are_counted_and_compared_from_any_state(name, on_rules):
    puzzle, budget = LEVELS[name](), Budget()
    graph = Graph(puzzle)
    lister = RuleLister(RuleSpace(puzzle)) if on_rules else lister_for(puzzle, budget, merges=True)
    verdicts = set()
    for state in list(graph.distance)[:: 1 + len(graph.distance) // 60]:
        component = lister.component(state.cells, 10_000, budget.memory)
        distances = component.enough_distances(budget)
        assert distances[0] == graph.distance[state] != UNREACHED
        graph.start, solutions = state, ShortestSolutions(component, distances, budget)
        assert solutions.count(0) == len(graph.solutions())
        assert solutions.is_unique(0) == graph.has_one_solution()
        verdicts.add((solutions.is_unique(0), solutions.count(0) > 1))
    assert (False, True) in verdicts
    assert (True, name != "cars") in verdicts


def test_a_card_has_the_states_of_foglemans_database():
    assert puzzledsl.info(level("rush_hour", f"03 {CARD} 44")).states == 44


def test_a_count_beyond_64_bits_is_exact(cli):
    with open("walk.puzzle", "w") as file:
        file.write("""puzzle walk
            type Number = { 0..40 }
            var x, y: Number
            start x, y = 0
            goal x, y = 40
            for n in 0..39 {
                move east[n] { if x == n { x := n + 1 } }
                move north[n] { if y == n { y := n + 1 } }
            }""")
    (record,) = cli("info walk.puzzle --json").records
    assert record["shortest_solutions"] == str(math.comb(80, 40))
    assert (record["states"], record["dead_ends"], record["shortest_cost"]) == ("1681", "0", 80)


def test_the_text_says_what_is_counted_and_no_rule_is_written_out(cli, monkeypatch):
    monkeypatch.setattr(Motion, "__iter__", None)
    text = cli("info sokoban --level '######|#@ $.#|#    #|######'").out
    assert "dead ends: 7 of them" in text
    assert "shortest solutions: 1, of cost 1; those that differ only in free moves" in text


def test_a_figure_is_left_out_when_the_budget_ends(cli, monkeypatch):
    tune(monkeypatch, QUESTION_SECONDS=1e-9)
    (record,) = cli("info sokoban --json").records
    assert record["states"] is record["dead_ends"] is record["shortest_solutions"] is None
    assert "dead ends: not counted, as that takes more than the budget" in cli("info sokoban").out


def test_a_puzzle_without_a_start_has_no_such_figures(cli):
    assert "dead_ends" not in cli("info hanoi --json").records[0]
