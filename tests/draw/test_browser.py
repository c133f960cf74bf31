import re

import pytest
from draw import samples
from draw.browser import NEEDS_CHROMIUM

import puzzledsl
from puzzledsl import draw
from puzzledsl.solution import Solution

pytestmark = NEEDS_CHROMIUM
PATHS = "[...document.querySelectorAll('#picture svg > path:not(.ring)')]"
FILLS = f"{PATHS}.map(p => p.getAttribute('fill'))"
STATUS = "document.getElementById('status').textContent"


def assert_at(browser, solution, number):
    state = solution.start.puzzle.apply(solution.moves[:number], solution.start)
    assert browser.value(FILLS) == re.findall('<path [^>]*fill="([^"]*)"', draw.svg(state))
    assert browser.value("document.getElementById('position').valueAsNumber") == number


def test_buttons_keys_and_slider(browser):
    solution = samples.staged()
    browser.open(draw.solution_page(solution))
    assert_at(browser, solution, 0)
    for button, number in (("next", 1), ("last", 3), ("next", 3), ("back", 2), ("first", 0)):
        browser.value(f"document.getElementById('{button}').click()")
        assert_at(browser, solution, number)
    keys = {"ArrowRight": 1, "PageDown": 2, "End": 3, "PageUp": 2, "ArrowLeft": 1, "Home": 0}
    for key, number in keys.items():
        browser.press(key)
        assert_at(browser, solution, number)
    browser.value(
        "{const slider = document.getElementById('position'); slider.value = 2;"
        "slider.dispatchEvent(new Event('input'))}"
    )
    assert_at(browser, solution, 2)
    assert browser.value("document.querySelector('.ring').getAttribute('d')").startswith("M0 0")
    browser.value("document.querySelectorAll('.moves span')[2].click()")
    assert_at(browser, solution, 3)
    assert browser.value("document.querySelector('section.current h2').innerText")[:6] == "second"


def test_it_pauses_and_plays_to_the_end(browser):
    solution = samples.staged()
    browser.open(draw.solution_page(solution))
    browser.value("{const play = document.getElementById('play'); play.click(); play.click()}")
    browser.value("new Promise(done => setTimeout(done, 700))")
    assert_at(browser, solution, 0)
    browser.press(" ")
    browser.wait_for(f"{STATUS}.includes('Solved')")
    assert_at(browser, solution, 3)
    assert browser.value("document.getElementById('play').textContent") == "Play"


def test_a_solution_of_no_moves(browser):
    browser.open(draw.solution_page(Solution([], samples.towers().goal)))
    browser.press("End")
    assert browser.value(STATUS) == "Start · Solved"


@pytest.mark.parametrize("word", [word for word in samples.HOSTILE if word.isprintable()])
def test_names_stay_text_and_fit_a_phone(browser, word):
    solution, grid = samples.hostile(word)
    for page in (draw.table_page(solution.start.puzzle, grid), draw.solution_page(solution)):
        browser.open(page, width=320)
        assert browser.value("document.title").endswith(word)
        assert browser.value("document.images.length") == 0
        assert browser.value("document.documentElement.scrollWidth") <= 320
    browser.press("End")
    assert word in browser.value(STATUS)


def test_a_tutorial_and_a_sheet_of_algorithms_fit_a_phone(browser):
    cube = puzzledsl.load("cube2", goal="oll")
    tutorial = draw.table_page(cube, puzzledsl.compile(cube, method="macro:few").table())
    sheet = draw.algorithms_page(cube, puzzledsl.algorithms(cube, "layer", adjust="U", limit=3))
    for page in (tutorial, sheet):
        browser.open(page, width=320)
        assert browser.value("document.documentElement.scrollWidth") <= 320


def test_pieces_fly_from_where_they_were(browser):
    eight = puzzledsl.load("eight")
    browser.open(draw.solution_page(Solution(["R"], eight.apply("L"))))
    flying = (
        "[...document.querySelectorAll('#picture g')].map(g => "
        "[g.textContent, g.getAnimations()[0].effect.getKeyframes()[0].transform])"
    )
    assert browser.value(f"actions.next(); {flying}") == [["4", "translate(-40px, 0px)"]]
    assert browser.value(f"actions.back(); {flying}") == [["4", "translate(40px, 0px)"]]
    browser.wait_for("!document.querySelector('#picture g')")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_follows_the_colour_scheme(browser, scheme):
    browser.open(draw.table_page(samples.dominoes(), samples.domino_grid()), scheme=scheme)
    ink, paper = (
        int(re.search(r"\d+", browser.value(f"getComputedStyle(document.body).{name}"))[0])
        for name in ("color", "backgroundColor")
    )
    assert (ink - paper if scheme == "dark" else paper - ink) > 200
