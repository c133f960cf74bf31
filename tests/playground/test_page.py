"""The playground in Chromium, used with mouse and keyboard."""

import json

import pytest
from draw.browser import NEEDS_CHROMIUM

import puzzledsl
from puzzledsl.draw.painting import Palette
from puzzledsl.draw.scene import Scene

pytestmark = NEEDS_CHROMIUM
SCRAMBLE = "D2 F' U L2 B R' D F2 U' R2 B' L D2 R F U2 B2 L' D' F"


@pytest.fixture
def page(browser, playground):
    browser.visit(playground.url)
    shows(browser, "name", "cube3")
    yield browser
    browser.value("window.onbeforeunload = null")


def shows(page, part, words):
    page.wait_for(f"document.getElementById('{part}')?.textContent.includes({json.dumps(words)})")


def write(page, text, start=0, end=10**6):
    page.value(f"byId('text').focus(); byId('text').setSelectionRange({start}, {end})")
    page.call("Input.insertText", text=text)


def test_a_typo_is_marked_and_then_fixed(page):
    text = "puzzle ring\npieces x[1..5]\nmvoe R = (x)\nmove S = (x[1] x[2])"
    write(page, text)
    shows(page, "fault", "Line 3, column 1: unexpected 'mvoe'; did you mean 'move'?")
    assert page.value("document.querySelector('mark').textContent") == "mvoe"
    assert page.value("document.querySelector('.keyword').textContent") == "puzzle"
    write(page, "move", text.index("mvoe"), text.index("mvoe") + 4)
    shows(page, "count", "120 states")
    assert page.value("byId('fault').hidden && !document.querySelector('mark')")
    page.click("#moves button", 0)
    page.press("s")
    page.wait_for("byId('state').value == '1 5 2 3 4'")
    page.press("Backspace")
    page.wait_for("byId('state').value == '5 1 2 3 4'")


def test_a_scrambled_cube_is_painted_and_solved(page):
    cube = puzzledsl.load("cube3")
    state, palette = cube.apply(SCRAMBLE), Palette(cube, Scene(cube))
    page.click("#paint")
    shows(page, "status", "Choose a colour")
    for number, (shape, brush) in enumerate(palette.painted(state.cells).items()):
        page.click("#brushes button", brush)
        page.click("#picture path", shape)
        page.value("picturing")  # the verdict may move the page under the mouse
        if number == 1:
            page.wait_for("byId('status').className == 'problem' && byId('solve').disabled")
    shows(page, "status", "No fault was found")
    assert page.value("byId('state').value") == str(state)
    page.value("byId('seconds').value = 1")
    page.click("#solve")
    page.wait_for("!byId('player').hidden")
    answer = page.value("byId('answer').textContent")
    assert cube.is_solved(cube.apply(answer, state))
    assert f"{len(answer.split())} moves" in page.value("byId('player').srcdoc")


def test_a_long_compile_is_cancelled(page, playground):
    write(page, "puzzle gigaminx solid dodecahedron { cut face 0.64 cut face 0.82 }")
    shows(page, "name", "gigaminx")
    page.click("#scramble")
    page.wait_for("byId('working').hidden && byId('status').textContent == ''")
    page.click("#solve")
    page.wait_for("!['', 'starting'].includes(byId('doing').textContent)")
    process = playground._lanes["solver"]._worker[0]
    page.click("#cancel")
    shows(page, "status", "Cancelled")
    page.click("#scramble")
    page.wait_for("earlier.length == 2")
    assert process.exitcode not in (None, 0) and page.value("byId('result').hidden")


def test_names_stay_text_and_the_page_fits_a_phone(page, playground):
    page.visit(playground.url, width=340)
    shows(page, "name", "cube3")
    name = "<img/src=x>" + "w" * 60
    write(page, f'puzzle "{name}" pieces x[1..2] goal x = ["<b>" b] move "{name}" = (x)')
    shows(page, "name", name)
    page.click("#paint")
    shows(page, "brushes", "<b>")
    assert page.value("document.querySelectorAll('img, b').length") == 0
    assert page.value("document.documentElement.scrollWidth") <= 340


def test_a_bundled_puzzle_is_opened_and_downloaded(page, tmp_path):
    page.value("byId('bundled').value = 'fto'; byId('bundled').dispatchEvent(new Event('change'))")
    shows(page, "name", "fto")
    page.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    page.click("#download")
    for _ in range(1000):
        if not (tmp_path / "fto.puzzle").exists():
            page.value("new Promise(done => setTimeout(done, 50))")
    assert puzzledsl.load(tmp_path / "fto.puzzle") == puzzledsl.load("fto")
