import random

import pytest

import puzzledsl
from puzzledsl.model.motions import Motion


def can_play(puzzle, name, state):
    try:
        puzzle.apply(name, state)
    except puzzledsl.PuzzleError:
        return False
    return True


def test_the_moves_of_a_card_are_listed_without_writing_out_their_rules(monkeypatch):
    monkeypatch.setattr(Motion, "__iter__", None)
    klotski = puzzledsl.load("klotski")
    assert klotski.legal_moves() == ["G.down", "H.down", "I.right", "J.left"]
    assert "I.right2" in klotski.using(metric="run").legal_moves(klotski.start)


def test_only_the_allowed_moves_are_listed():
    assert puzzledsl.load("cube2", moves="U").legal_moves() == ["U", "U2", "U'"]


@pytest.mark.parametrize("name", ["eight", "hanoi", "rush_hour", "square1"])
def test_a_move_is_listed_just_if_it_can_be_played(name):
    puzzle, rng = puzzledsl.load(name), random.Random(0)
    state, names = puzzle.apply(""), [move.name for move in puzzle.moves]
    refused = 0
    for _ in range(20):
        legal = puzzle.legal_moves(str(state))
        assert legal == [name for name in names if can_play(puzzle, name, state)]
        refused += len(names) - len(legal)
        state = puzzle.apply(rng.choice(legal), state)
    assert refused
