"""What other tools' files do in the wild, and what those tools need of ours."""

import json

import pytest

from puzzledsl import PuzzleError, convert, load
from puzzledsl.formats import read_puzzle
from puzzledsl.formats.cases import read_cases, read_state_argument

FOUR = "Name t\nSet A 4 1\nSolved\nA\n{}\nEnd\nMove R\nA\n2 3 4 1\nEnd\nMove S\nA\n1 2 4 3\nEnd\n"


def kpuzzle(moves, size=2, **more):
    data = {
        "name": "t",
        "orbits": [{"orbitName": "A", "numPieces": size, "numOrientations": 3}],
        "defaultPattern": {"A": {"pieces": list(range(size)), "orientation": [0] * size}},
        "moves": moves,
    }
    return read_puzzle(json.dumps(data | more), "k.json")


def turn(permutation, twists=None):
    return {"A": {"permutation": permutation, "orientationDelta": twists or [0] * len(permutation)}}


def test_kpuzzle_leniencies():
    plain = kpuzzle({"R": turn([1, 0], [2, 1])})
    assert kpuzzle({"R": turn([1, 0], [-1, 1])}) == plain
    assert kpuzzle({"R": turn([1, 0], [2, 1])}, derivedMoves={"R": "?"}) == plain
    extra = kpuzzle({"R": turn([1, 0], [2, 1]) | {"Z": {"permutation": [0]}}})
    assert (extra, extra.notes) == (plain, ("skipped Z, which is no orbit",))
    wrapped = {"patternData": {"A": {"pieces": [1, 0], "orientation": [2, 1]}}}
    assert read_state_argument(json.dumps(wrapped), plain, as_target=False)[1] == plain.apply("R")


def test_a_rotation_named_after_a_lower_case_layer():
    moves = {"r": turn([1, 0, 2, 3]), "2r": turn([0, 1, 3, 2]), "rv": turn([1, 0, 3, 2])}
    assert [move.name for move in kpuzzle(moves, 4).moves] == ["r", "2r"]


def test_the_names_that_cubing_gives_to_competition_moves():
    moves = {"UR_PLUS_": turn([0, 1], [1, 0]), "R_PLUSPLUS_": turn([1, 0])}
    puzzle = kpuzzle(moves)
    assert puzzle.apply("UR2- R++") == puzzle.apply("UR_PLUS_ R_PLUSPLUS_")
    assert puzzle.spell("UR_PLUS_'", "wca") == "UR1-"


def test_ksolve_plus_plus():
    text = FOUR.format("1 2 3 4") + "MoveCombinations\nT = R S R'\nEnd\nUndefineMoves\nS\nEnd\n"
    puzzle = read_puzzle(text + "PruningTables\nA\nEnd\n", "t.def")
    assert [move.name for move in puzzle.declared] == ["R", "T"]
    assert puzzle.apply("T") == read_puzzle(FOUR.format("1 2 3 4"), "t.def").apply("R S R'")
    assert "skipped PruningTables" in puzzle.notes[0]
    with pytest.raises(PuzzleError, match="MoveWeights cannot be honoured"):
        read_puzzle(text + "MoveWeights\nR 2\nEnd\n", "t.def")


def test_wild_pieces_are_alike():
    puzzle = read_puzzle(FOUR.format("1 2 ? ?"), "t.tws")
    assert puzzle.is_solved(puzzle.apply("S"))
    assert not puzzle.is_solved(puzzle.apply("R"))


def test_like_pieces_numbered_apart_in_a_scramble(tmp_path):
    puzzle = read_puzzle(FOUR.format("1 1 2 3"), "t.tws")
    (tmp_path / "s.scr").write_text("Scramble s\nA\n2 3 4 1\nEnd\n")
    assert read_cases(tmp_path / "s.scr", puzzle)[0].state == puzzle.apply("R")


def test_gap_statements_beside_the_generators_are_skipped():
    text = """LoadPackage("grape");
    s := (1,2,3);; t := (3,4);;
    G := Group(s, t);
    for i in [1..3] do Print(Orbit(G, i), "\\n"); od;
    Display(Size(G));"""
    puzzle = read_puzzle(text, "p.g")
    assert puzzle.group().order() == 24
    assert "skipped" in " ".join(puzzle.notes)


@pytest.mark.parametrize(
    "text",
    [
        "s := Random(SymmetricGroup(4));; G := Group(s, (1,2));",
        "gens := [(1,2)];; Add(gens, (2,3));; G := Group(gens);",
        "s := (1,2);; if true then s := (2,3); fi; G := Group(s);",
    ],
)
def test_a_generator_that_depends_on_a_skipped_statement_is_refused(text):
    with pytest.raises(PuzzleError, match=r"p\.g:1:"):
        read_puzzle(text, "p.g")


def test_an_unnamed_generator_takes_no_name_that_the_file_uses():
    puzzle = read_puzzle("a := (1,2,3,4);; b := (4,5);; G := Group(b, a^2);", "p.g")
    assert [move.name for move in puzzle.declared] == ["b", "c"]


def test_names_that_the_other_tool_would_misread_are_changed_and_still_read_here():
    generators = {"g1": [1, 2, 3, 0, 4], "h": [3, 0, 1, 2, 4], "g12": [0, 1, 2, 4, 3]}
    generators["ö"] = [1, 0, 2, 3, 4]
    puzzle = read_puzzle(json.dumps({"name": "Knöpfe", "generators": generators}), "c.json")
    for to, file in (("tws", "t.tws"), ("gap", "t.gap")):
        text = convert(puzzle, to)
        copy = read_puzzle(text, file)
        assert all(line.isascii() for line in text.splitlines() if not line.startswith("# Kn"))
        assert copy.apply("ö g1").cells == puzzle.apply("ö g1").cells
    assert "Move g12\n" not in convert(puzzle, "tws")
    names = [line for line in convert(load("lights_out"), "tws").splitlines() if "Move" in line]
    assert len(names) == 25
    assert "," not in "".join(names)


def test_more_moves_than_twsearch_takes():
    with pytest.raises(PuzzleError, match="64 moves, and twsearch takes 63"):
        convert(load("lights_out", params={"rows": 8, "cols": 8}), "tws")
