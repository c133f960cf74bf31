"""The packing, the runner and the frames, round a solver that is too small to be wrong."""

from collections import Counter

import pytest
from exporting.counter import CountingMoves, CountingReader, Dice, Dividing
from exporting.running import BOTH, Refusal, started

from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.portable.solver import Solver

ODD_NAME = '*/ """ \'@DATA@\' `${x}` \\ \u2028 😀'


def counter(language, folder, steps=(0,)):
    moves = CountingMoves(["one", ODD_NAME], bytearray([1, 3]))
    solver = Solver(CountingReader(moves), [Dividing(moves, n) for n in steps], Dice(6), "", 1.0)
    return started(language, LANGUAGES[language].text_of(ODD_NAME, solver), folder)


@BOTH
def test_the_cheapest_answer_is_given_and_names_stay_text(language, tmp_path):
    with counter(language, tmp_path, steps=(0, 1, 0)) as module:
        assert module.solve("6") == [ODD_NAME] * 2
        assert module.solve("0") == []
        assert module.apply(["one", "one"], "5") == module.apply("one", "4") == "3"


@BOTH
def test_each_failure_has_its_own_error(language, tmp_path):
    with counter(language, tmp_path) as module:
        for given, kind in [(("x",), "ValueError"), (("101",), "Unsolvable")]:
            with pytest.raises(Refusal, match=f"^{kind}"):
                module.solve(*given)
        for given in [(5,), ("5", -1)]:
            with pytest.raises(Refusal, match=r"^ValueError"):
                module.solve(*given)
    with counter(language, tmp_path, steps=()) as module, pytest.raises(Refusal, match="OutOfTime"):
        module.solve("1")


@BOTH
def test_a_wrong_answer_is_caught_by_the_replay(language, tmp_path):
    with counter(language, tmp_path, steps=(1,)) as module:  # noqa: SIM117
        with pytest.raises((RuntimeError, AssertionError), match="does not reach the goal"):
            module.solve("4")


def test_a_seed_draws_the_same_even_numbers_in_both_languages(tmp_path):
    with counter("python", tmp_path) as one, counter("javascript", tmp_path) as other:
        drawn = one.scramble(seed=2**40, at_least=6000)
        assert drawn == other.scramble(seed=2**40, at_least=6000)
        assert all(850 < count < 1150 for count in Counter(drawn).values())
        firsts = Counter(one.scramble(seed=seed, at_least=1)[0] for seed in range(6000))
        assert all(850 < count < 1150 for count in firsts.values())
        for module in (one, other):
            assert module.scramble(at_least=50) != module.scramble(at_least=50)
