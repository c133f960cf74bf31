"""Invariants refute states without a search, with reasons that are true."""

import itertools
import random
import re

import pytest

import puzzledsl
from puzzledsl import Solver, Unsolvable
from puzzledsl.methods.invariants import finding
from puzzledsl.methods.invariants.wording import reason
from puzzledsl.planning.compiling import for_level
from puzzledsl.runtime.budget import Budget

FRENCH_BOARD = [(r, c) for r in range(7) for c in range(7) if abs(r - 3) + abs(c - 3) <= 4]


def solitaire(holes, empty, seed=0, goal="count(x == peg for x in s) == 1"):
    """With its holes and its moves in a random order."""
    rng, holes = random.Random(seed), list(holes)
    rng.shuffle(holes)
    name = {hole: f"s[{number}]" for number, hole in enumerate(holes, 1)}
    steps = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    rows = [[(r + n * dr, c + n * dc) for n in range(3)] for r, c in holes for dr, dc in steps]
    jumps = [[name[hole] for hole in row] for row in rows if all(hole in name for hole in row)]
    rng.shuffle(jumps)
    lines = [
        f"puzzle board  pieces s[1..{len(holes)}]: {{ peg free }}  goal if {goal}",
        f"start s = [{' '.join('free' if hole == empty else 'peg' for hole in holes)}]",
    ]
    for number, (a, b, c) in enumerate(jumps):
        test = f"{a} == peg and {b} == peg and {c} == free"
        lines.append(f"move j{number} {{ if {test} {{ {a} := free {b} := free {c} := peg }} }}")
    return "\n".join(lines)


def reason_for(puzzle, cells=None):
    invariants = finding.Invariants(puzzle, Budget())
    witnesses = invariants.against(cells or puzzle.initial, Budget())
    return reason(invariants.facts, witnesses) if witnesses else None


@pytest.mark.parametrize("options", ["", "--optimal", "--time 5"])
def test_the_french_board_is_refuted_without_a_compile(cli, tmp_path, options, monkeypatch):
    monkeypatch.setattr("puzzledsl.planning.planner.plan", None)
    (tmp_path / "board.puzzle").write_text(solitaire(FRENCH_BOARD, (3, 3)))
    outcome = cli(f"solve board.puzzle {options}", status=1)
    assert (outcome.out + outcome.err).count("no move changes the parity") == 2


@pytest.mark.parametrize("seed", [1, 2])
def test_the_reason_holds_when_it_is_checked_by_hand(seed):
    puzzle = puzzledsl.parse(solitaire(FRENCH_BOARD, (3, 3), seed))
    with pytest.raises(Unsolvable) as caught:
        Solver(for_level(puzzle)).solve(str(puzzle.start), optimal=bool(seed % 2))
    claims = re.findall(r"number of '(\w+)' in ([^,]+), which is (\w+) here", str(caught.value))
    labels, names = puzzle.sets[0].labels, puzzle.slot_names

    def holds(cells):
        for label, slots, parity in claims:
            count = sum(labels[cells[names.index(slot)]] == label for slot in slots.split())
            if ("even", "odd")[count % 2] != parity:
                return False
        return True

    cells, rng = puzzle.initial, random.Random(seed)
    while cells:
        assert holds(cells)
        legal = [after for step in puzzle.player.steps if (after := step(cells))]
        cells = rng.choice(legal or [None])
    for last in names:
        assert not holds([labels.index("peg" if name == last else "free") for name in names])


def test_a_board_that_can_be_solved_is_not_refuted():
    assert reason_for(puzzledsl.parse(solitaire(FRENCH_BOARD, (0, 2)))) is None


def test_a_compiled_solver_gives_the_reason_for_what_its_table_lacks():
    puzzle = puzzledsl.parse(solitaire([(0, c) for c in range(7)], (0, 3)))
    with pytest.raises(Unsolvable, match="no move changes the parity"):
        puzzledsl.compile(puzzle).solve(str(puzzle.start))


def test_an_easy_solve_derives_nothing(monkeypatch):
    monkeypatch.setattr(finding, "Invariants", None)
    puzzle = puzzledsl.parse(solitaire([(0, c) for c in range(4)], (0, 2)))
    for solver in (Solver(for_level(puzzle)), puzzledsl.compile(puzzle)):
        for optimal in (False, True):
            assert len(solver.solve(str(puzzle.start), optimal=optimal).moves) == 2


ROW = "puzzle row  pieces x[1..4]: { a b c }  goal x = [a a b c]  "
SWAPS = " for i in 1..3 { move s[i] = (x[i] x[i + 1]) }"


@pytest.mark.parametrize(
    "rules, state, expected",
    [
        (
            "move m { if x[1] == a { x[1] := b } }" + SWAPS,
            "a b b c",
            "no move raises the number of 'a' in x, which is 1 here, but 2 in a solved state",
        ),
        (
            "move m { if x[1] == a { x[1] := b } } goal { solved x[1] x[2] }" + SWAPS,
            "a b b c",
            "no move raises the number of 'a' in x, which is 1 here, but at least 2 in a solved",
        ),
        (
            "move m { x[1] := b } move n { x[2] := a } move o { x[2] := b }",
            "c a b c",
            "in x[1], which is",
        ),
        (
            "for p in (a, b, c), q in (a, b, c) { move m[p, q] {"
            " if all(x[i] == p for i in 1..3) { for i in 1..3 { x[i] := q } } } }" + SWAPS,
            "a a a c",
            "no move changes the remainder modulo 3 of the number of",
        ),
    ],
)
def test_each_kind_of_invariant_is_told(rules, state, expected):
    puzzle = puzzledsl.parse(ROW + rules)
    assert expected in reason_for(puzzle, puzzle.state(state).cells)


def test_a_sum_of_twists_refutes_just_the_states_that_have_another():
    puzzle = puzzledsl.parse(
        "puzzle dials  pieces x[1..3] orientations 3  goal x = [a a a]"
        " move m = (x[1])+1 (x[2])+2  move n = (x[1] x[2] x[3])"
    )
    for cells in itertools.product(range(3), repeat=3):
        assert (reason_for(puzzle, cells) is None) == (sum(cells) % 3 == 0)
    assert "'a+1'" in reason_for(puzzle, (1, 0, 0))
