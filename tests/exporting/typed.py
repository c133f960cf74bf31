"""States and moves as people type and mistype them, put to an export and to the product."""

import random
import textwrap
from collections import Counter

from exporting.running import Refusal, started

from puzzledsl import PuzzleError
from puzzledsl.exporting.languages import LANGUAGES
from puzzledsl.exporting.reading import reader_of
from puzzledsl.model import state_text
from puzzledsl.model.definition import fill
from puzzledsl.model.facelets import colours_of
from puzzledsl.model.holding import holding
from puzzledsl.model.vocabulary import Vocabulary
from puzzledsl.portable.solver import Solver

POWERS = ["", "", "", "'", "2", "2'", "'2", "3", "i", "’", "^2", "^7'", "11", "0"]
SHAPES = [
    *["{0} {1} {2}", "{0}, {1}\n{2}", "{0}{1}{2}", "{0}{1} {2}", "({0} {1})3 {2}", "({0} {1})'"],
    *["[{0}, {1}] {2}", "[{0}: [{1}, {2}]]2'", "({0})*2{1}", "({0} {1})x3", "({0}) x2 {1}"],
    *["{0} // {1}\n{2}", "{0} /* {1} */ . {2} # end", "{0}@12 {1}@340", "{0} {1} (2f)"],
    *["({0} {1}", "{0}] {1}", "{0} : {1}", "{0} /* {1}", "[{0} {1}]", "({0}{1})2", "({0})"],
]


def walk(puzzle, rng, length=12):
    """Legal moves, and the cells before and after each."""
    names, states = [], [puzzle.origin]
    for _ in range(length):
        tried = rng.sample(puzzle.moves, min(len(puzzle.moves), 30))
        steps = ((move, puzzle.player.step(states[-1], move)) for move in tried)
        if found := next((step for step in steps if step[1]), None):
            names.append(found[0].name)
            states.append(found[1])
    return names, states


def state_texts(puzzle, cells, rng):
    words = state_text.write_state(puzzle, cells).split()
    plain, grid = " ".join(words), state_text.grid_of(puzzle)
    rows = [words[at : at + grid.width] for at in range(0, len(words), grid.width)]
    lines = "\n".join(map(" ".join, rows))
    yield from (plain, ",".join(words), "".join(words), plain.swapcase(), str(words), str(rows))
    yield from (f"\ufeff{lines}\r\n".replace(" ", "\xa0"), f"+---+\n{lines} # so\n// end")
    yield from (f"{grid.width}x{grid.height}:{plain}", f"{grid.height} {grid.width}\n{lines}")
    yield from (f"{plain} {words[0]}", " ".join(words[1:]), " ".join(rng.sample(words, len(words))))
    yield from (
        "",
        f"1..{len(words) - 1} 0",
        " ".join(f"{w}.0" if w.isdigit() else w for w in words),
    )
    for wrong in ("?\x1b", rng.choice(words), f"{words[0]}+1", f"{words[0]}+40"):
        yield " ".join([wrong, *words[1:]])
    known = (state_text.spellings(puzzle, slot).items() for slot in range(len(cells)))
    pairs = zip(cells, known, strict=True)
    yield " ".join(rng.choice([w for w, own in each if own == cell]) for cell, each in pairs)
    if grid.places:
        square = dict(zip(grid.places, words, strict=True))
        yield " ".join(square.get(place, "#") for place in range(grid.area))
    for name, order in puzzle.facelet_orders or [("", puzzle.facelets)] * bool(puzzle.facelets):
        held = puzzle.turned(cells, rng.choice(holding(puzzle).holds))
        for shown in (cells, held):
            yield from _facelet_texts(name, _stickers(puzzle, order, shown), rng)


def _stickers(puzzle, order, cells):
    def colour(slot, sticker):
        return colours_of(puzzle.sets[puzzle.set_of[slot]], cells[slot])[sticker]

    return [facelet if isinstance(facelet, str) else colour(*facelet) for facelet in order]


def _facelet_texts(name, letters, rng):
    own = sorted({letter.upper() for letter in letters})
    others = [chr(ord("a") + n) for n in rng.sample(range(26), min(len(own), 26))]
    scheme = dict(zip(own, others, strict=False))
    recoloured = "".join(scheme.get(letter.upper(), letter) for letter in letters)
    yield from ("".join(letters), " ".join(letters), recoloured, f"{name.lower()}: {recoloured}")
    yield textwrap.fill(recoloured, len(letters) // len(own))
    at = rng.randrange(len(letters))
    yield recoloured[:at] + rng.choice(others) + recoloured[at + 1 :]
    yield "".join([letters[at], *letters[1:at], letters[0], *letters[at + 1 :]])


def move_texts(puzzle, legal, rng, count):
    """Each comes with whether an export has to read it if the product does."""
    stems = sorted(Vocabulary(puzzle).every)
    stems += [
        f"{a}{f}{b}" for f in ("R", "UF", "f") for a, b in [("2", ""), ("1-2", "w"), ("", "v")]
    ]
    yield " ".join(legal), True
    for notation in puzzle.notations:
        for form in notation.forms[:3]:
            amounts = [rng.randint(-5, 6) for _ in form.moves]
            yield f"{fill(form, amounts)} {rng.choice(stems[:-9])}", True
    for _ in range(count):
        yield rng.choice(stems[:-9]) + rng.choice(POWERS), True
        words = [
            rng.choice(rng.choice([stems, legal or stems])) + rng.choice(POWERS) for _ in "abc"
        ]
        yield rng.choice(SHAPES).format(*words), False


def outcome(function, *given):
    try:
        return str(function(*given))
    except PuzzleError:
        return None
    except Refusal as refusal:
        assert refusal.kind == "ValueError"
        return None


def reading_module(puzzle, language, folder):
    solver = Solver(reader_of(puzzle), [], None, "", 1.0)
    return started(language, LANGUAGES[language].text_of(puzzle.name, solver), folder)


def compare_rules(puzzle, seed=0):
    rng, rules = random.Random(seed), reader_of(puzzle).rules
    assert rules.move_count() == len(puzzle.moves)
    for cells in (puzzle.home, *walk(puzzle, rng)[1]):
        assert rules.is_solved(list(cells)) == puzzle.player.is_solved(cells, puzzle.home)
        for number in rng.sample(range(len(puzzle.moves)), min(len(puzzle.moves), 100)):
            move = puzzle.moves[number]
            after = puzzle.player.step(cells, move)
            assert rules.after(list(cells), number) == (after and list(after))
            assert (rules.name_of(number), rules.cost_of(number)) == (move.name, move.cost)


def compare_reading(puzzle, module, seed=0, count=20):
    """It counts the texts that both read, that both refuse, and that only the product reads."""
    rng, tally = random.Random(seed), Counter()
    legal, states = walk(puzzle, rng)
    for text in state_texts(puzzle, states[-1], rng):
        ours = outcome(puzzle.state, text)
        assert outcome(module.apply, "", text) == ours, text
        tally["read" if ours else "refused"] += 1
    start = state_text.write_state(puzzle, states[-1])
    for number, (text, is_needed) in enumerate(move_texts(puzzle, legal, rng, count)):
        given = text, start if number % 2 else None
        ours, theirs = outcome(puzzle.apply, *given), outcome(module.apply, *given)
        assert theirs == ours or (theirs is None and not is_needed), given
        tally["read" if theirs else "left out" if ours else "refused"] += 1
    return tally
