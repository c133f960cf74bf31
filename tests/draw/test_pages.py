import json
import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from draw import samples

from puzzledsl import draw
from puzzledsl.contract import Column, MacroGrid
from puzzledsl.draw import film, notebook, sheet
from puzzledsl.errors import PuzzleError
from puzzledsl.model.parts import Goal
from puzzledsl.model.puzzle import State
from puzzledsl.solution import Solution, Step


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def outline(self):
        return [(tag, sorted(attributes)) for tag, attributes in self.tags]

    def rings(self):
        return [a["d"] for _, a in self.tags if a.get("class") == "ring"][::2]


def frames(solution):
    """For each position, each shape's attributes as the page's data give them."""
    data = json.loads(
        re.search('application/json">(.*?)</script>', draw.solution_page(solution))[1]
    )
    looks = data["start"]
    for change in [[], *data["changes"]]:
        for shape, look in zip(change[::2], change[1::2], strict=True):
            looks[shape] = look
        yield [[data["words"][n] for n in data["looks"][look]] for look in looks]


def tower_solution(n):
    return Solution(samples.tower_moves(n), State(samples.towers(n), [0] * n))


@pytest.mark.parametrize(
    "solution",
    [
        samples.staged(),
        tower_solution(4),
        Solution(["flip"], samples.cakes().apply("flip")),
        Solution(["off"] * 5, samples.sliding().apply("on on on on on")),
        Solution([], samples.wheel().goal, steps=(Step("nothing", []),)),
    ],
)
def test_the_stored_changes_give_the_picture_of_every_state(solution):
    found = list(frames(solution))
    assert len(found) == len(solution) + 1
    for number, frame in enumerate(found):
        state = solution.start.puzzle.apply(solution.moves[:number], solution.start)
        paths = [[a["d"], a["fill"]] for tag, a in Parsed(draw.svg(state)).tags if tag == "path"]
        assert [look[:2] for look in frame] == paths


def test_the_ring_follows_the_pieces_that_a_step_places():
    solution = samples.staged()
    ringed = [{n // 2 for n, look in enumerate(frame) if look[-1]} for frame in frames(solution)]
    assert ringed == [{2}, {1}, {0}, {1, 2}]
    assert re.findall("Places ([^<]*)", draw.solution_page(solution)) == ["UF", "UR DF"]


def test_the_ring_follows_a_piece_through_conditional_moves():
    steps = (Step("all", ["off", "off"]),)
    solution = Solution(["off", "off"], samples.sliding().apply("on on"), steps=steps)
    for frame in frames(solution):
        assert sorted(look[2] for look in frame if look[-1]) == ["", "1", "3"]


def test_pieces_that_the_goal_ignores_are_not_placed():
    solution = samples.staged()
    puzzle = replace(solution.start.puzzle, aim=Goal("two", solved=frozenset({0, 1})))
    aimed = replace(solution, start=State(puzzle, solution.start.cells))
    assert film.Film(aimed).placed == [{0}, set(), {1}]


def test_a_long_solution_takes_a_few_bytes_a_move():
    solution = tower_solution(12)
    assert len(draw.solution_page(solution)) < 30_000 + 15 * len(solution)


def test_what_cannot_be_played_is_refused(monkeypatch):
    start = samples.towers().goal
    for moves, steps, cause in [
        (["CA", "AC"] * 30_000, (), "60,000 moves are too many"),
        (["AB"], (), "move 1, AB, cannot be played"),
        (["CA", "zz"], (), "move 2, zz, cannot be played"),
        (["CA"], (Step("s", ["CB"]),), "do not add up"),
    ]:
        with pytest.raises(PuzzleError, match=cause):
            draw.solution_page(Solution(moves, start, steps=steps))
    monkeypatch.setattr(film, "MAX_CHANGES", 10)
    with pytest.raises(PuzzleError, match="change over 10 stickers"):
        draw.solution_page(samples.staged())


def test_the_sheet_rings_the_home_and_each_place():
    page = Parsed(draw.table_page(samples.dominoes(), samples.domino_grid()))
    assert [ring.split()[0] for ring in page.rings()] == ["M0", "M40", "M80", "M40", "M80"]
    for words in ("Step 2: UR", "DF+1 · 2 movesb a", "3 macros in 2 steps", "1.50 moves"):
        assert words in page.text


def test_the_sheet_shows_the_piece_with_its_twist():
    page = draw.table_page(samples.dominoes(), samples.domino_grid())
    picture = re.findall("<li><svg.*?</svg>", page)[1]
    assert re.findall('fill="(#[0-9a-f]+)"', picture) == ["#00ff00", "#ffffff"]


def test_the_sheet_shows_a_variable_at_each_value():
    column = Column("disk[1]", ("C", "A", "B"), (0, 1, 1), ("", "AC", "BC"))
    page = Parsed(draw.table_page(samples.towers(), MacroGrid(("disk[1]",), (column,))))
    right, left, middle = (float(ring.split()[0][1:]) for ring in page.rings())
    assert left < middle < right


@pytest.mark.parametrize(
    ("places", "pictures"), [(("one", "two"), 0), (("UF", "UF+x"), 1), (("one", "UF"), 0)]
)
def test_places_that_cannot_be_matched_are_listed_without_a_picture(places, pictures):
    grid = MacroGrid(("shape",), (Column("shape", places, (0, 2), ("", "a b")),))
    page = Parsed(draw.table_page(samples.dominoes(), grid))
    assert f"{places[1]} · 2 movesa b" in page.text
    assert len(page.rings()) == pictures


def test_a_large_sheet_drops_pictures_and_a_huge_one_is_refused(monkeypatch):
    for limit, pictures in ((12, 2), (11, 0)):
        monkeypatch.setattr(sheet, "MAX_SHAPES", limit)
        page = draw.table_page(samples.dominoes(), samples.domino_grid())
        assert len(Parsed(page).rings()) == pictures
    monkeypatch.setattr(sheet, "MAX_ENTRIES", 4)
    with pytest.raises(PuzzleError, match="5 table entries are too many"):
        draw.table_page(samples.dominoes(), samples.domino_grid())


@pytest.mark.parametrize("word", samples.HOSTILE, ids=range(len(samples.HOSTILE)))
def test_names_add_no_markup(word):
    notebook.install()

    def pages(name):
        solution, grid = samples.hostile(name)
        table = draw.table_page(solution.start.puzzle, grid)
        return draw.solution_page(solution), table, grid._repr_html_(), solution._repr_html_()

    for page, harmless in zip(pages(word), pages("word"), strict=True):
        assert Parsed(page).outline() == Parsed(harmless).outline()
        assert page.replace("\n", "").isprintable()
    assert not word.isprintable() or all(word in Parsed(page).text for page in pages(word)[:3])


def test_notebook_displays():
    notebook.install()
    solution = samples.staged()
    puzzle = solution.start.puzzle
    assert puzzle._repr_svg_() == draw.svg(puzzle.goal) != solution.start._repr_svg_()
    assert Parsed(solution._repr_html_()).tags[0][1]["srcdoc"] == draw.solution_page(solution)
    assert "b a" in Parsed(samples.domino_grid()._repr_html_()).text
    assert Solution(["b"] * 60_000, puzzle.goal)._repr_html_() is None


def test_installing_the_displays_imports_no_drawing_code():
    code = (
        "import sys, puzzledsl.draw.notebook as notebook; notebook.install();"
        "print(*(name for name in sys.modules if name.startswith(('puzzledsl.draw.', 'rich'))))"
    )
    found = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert found.stdout.split() == ["puzzledsl.draw.notebook"]
