"""Scrambles as moves, against a plain search of each small puzzle."""

import secrets
from collections import Counter

import pytest
from knobs import tune
from uniformity import CASES, PUZZLES, is_uniform, wanted_states

import puzzledsl
from puzzledsl import OutOfBudget, PuzzleError


def drawn(puzzle, count, **options):
    states = Counter()
    for scramble in puzzledsl.scramble_moves(puzzle, count, seed=1, **options):
        assert puzzle.apply(scramble.moves, puzzle.goal) == scramble.state
        assert set(scramble.moves) <= {move.name for move in puzzle.moves}
        states[scramble.state] += 1
    return states


@pytest.mark.parametrize(("name", "at_least", "goal"), CASES)
def test_scrambles_are_uniform(name, at_least, goal):
    puzzle = puzzledsl.parse(PUZZLES[name])
    wanted = wanted_states(puzzle, at_least, goal)
    assert is_uniform(drawn(puzzle, 15 * len(wanted), at_least=at_least, goal=goal), wanted)


@pytest.mark.parametrize("name", ["towers", "trap", "wheels"])
def test_they_are_uniform_without_a_list_too(name, monkeypatch):
    tune(monkeypatch, FIRST_LIST_SECONDS=0, LIST_SECONDS=0)
    puzzle = puzzledsl.parse(PUZZLES[name])
    wanted = wanted_states(puzzle, 1)
    assert is_uniform(drawn(puzzle, 15 * len(wanted), at_least=1), wanted)


@pytest.mark.parametrize(("name", "goal"), [("turning", None), ("held", "first")])
def test_a_goal_in_any_rotation(name, goal):
    puzzle = puzzledsl.parse(PUZZLES[name])
    wanted = wanted_states(puzzle, 1, goal, any_rotation=True)
    assert wanted != wanted_states(puzzle, 1, goal)
    found = drawn(puzzle, 40 * len(wanted), at_least=1, goal=goal, any_rotation=True)
    assert is_uniform(found, wanted)


def test_random_walks_fail_the_same_test():
    puzzle = puzzledsl.parse(PUZZLES["twisted"])
    wanted = wanted_states(puzzle)
    walks = puzzledsl.random_walks(puzzle, 4, 15 * len(wanted), seed=1)
    assert not is_uniform(Counter(walk.state for walk in walks), wanted)


def test_a_bias_among_the_right_states_fails_it():
    assert is_uniform(Counter(dict.fromkeys(range(24), 15)), set(range(24)))
    assert not is_uniform(Counter({n: 8 + 14 * (n % 2) for n in range(24)}), set(range(24)))


def test_without_a_seed_every_choice_is_the_systems(monkeypatch):
    puzzle, bounds = puzzledsl.parse(PUZZLES["twisted"]), []
    monkeypatch.setattr(secrets, "randbelow", lambda bound: bounds.append(bound) or 0)
    assert puzzledsl.scramble(puzzle, 3) == [puzzle.goal] * 3
    assert [each.moves for each in puzzledsl.scramble_moves(puzzle, 3)] == [[]] * 3
    assert max(bounds) > 1


@pytest.mark.parametrize("name", ["twisted", "towers"])
def test_a_distance_that_no_state_has_is_refused(name):
    puzzle = puzzledsl.parse(PUZZLES[name])
    farthest = len(puzzledsl.distances(puzzle).counts) - 1
    with pytest.raises(PuzzleError, match=f"needs 20 moves; the farthest need {farthest}$"):
        next(puzzledsl.scramble_moves(puzzle, at_least=20))


def test_without_a_list_that_is_left_open(monkeypatch):
    tune(monkeypatch, LIST_SECONDS=0)
    with pytest.raises(OutOfBudget, match=r"none of .* random states would do"):
        next(puzzledsl.scramble_moves(puzzledsl.parse(PUZZLES["twisted"]), at_least=20, time=0.001))


def test_the_command(cli, tmp_path):
    (tmp_path / "t.puzzle").write_text(PUZZLES["twisted"])
    puzzle = puzzledsl.parse(PUZZLES["twisted"])
    line = "scramble t.puzzle --as-moves --goal first --at-least 2 -n 5 --seed 3 --notation words"
    records = cli(f"{line} --json").records
    assert cli(line).out.splitlines() == [record["text"] for record in records]
    for record in records:
        state = puzzle.state(record["state"])
        assert state in wanted_states(puzzle, 2, "first")
        assert puzzle.apply(record["moves"]) == puzzle.apply(record["text"], notation="words")
        assert puzzle.apply(record["moves"]) == state and record["text"] != " ".join(
            record["moves"]
        )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rings --at-least 3", "it is for --as-moves"),
        ("rings --as-moves --walk 3", "--walk cannot be used here"),
        ("rings --as-moves --notation wca", "has no notation 'wca'"),
        ("rings --as-moves --goal oll", "has no goal 'oll'"),
        ("rush_hour --as-moves", "no solved state to play moves from"),
    ],
)
def test_refusals(cli, line, cause):
    assert cause in cli(f"scramble {line}", status=2).err
