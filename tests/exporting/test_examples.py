"""The examples that use an export, each made by the command that it names."""

import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from draw.browser import NEEDS_CHROMIUM, eventually

import puzzledsl

EXAMPLES = Path(__file__).parents[2] / "examples"
COLOURS = "[...document.querySelectorAll('.face div')].map((each) => each.className).join('')"
CORNERS = "[...document.querySelectorAll('.face')].map((f) => `${f.offsetLeft} ${f.offsetTop}`)"


def command_in(path):
    return re.search(r"puzzledsl (export .*)", path.read_text("utf-8"))[1]


def test_the_script_runs_with_the_standard_library_alone(cli, tmp_path):
    script = Path(shutil.copy(EXAMPLES / "use_an_export.py", tmp_path))
    cli(command_in(script))
    printed = subprocess.check_output([sys.executable, "-S", "-E", script], text=True)
    lines = dict(re.split(": +", line, maxsplit=1) for line in printed.splitlines())
    eight = puzzledsl.load("eight")
    assert str(eight.apply(lines["scramble"])) == lines["state"]
    answer = lines["answer"].partition("(")[0].split()
    assert len(answer) >= 20 and eight.is_solved(eight.apply(answer, lines["state"]))
    assert {"2 1 3 8 _ 4 7 6 5 cannot be solved", "1 2 3 is no state"} <= set(lines)


@pytest.fixture
def address(tmp_path):
    """Of the page, on a plain static server."""
    ignored = shutil.ignore_patterns("cube3.*")
    shutil.copytree(EXAMPLES / "page", tmp_path, ignore=ignored, dirs_exist_ok=True)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


class TestThePage:
    pytestmark = NEEDS_CHROMIUM

    def test_it_scrambles_and_its_hints_solve_the_cube(self, cli, tmp_path, address, browser):
        cli(command_in(tmp_path / "index.html") + " --method macro")  # That is the quickest.
        cube = puzzledsl.load("cube3")
        browser.visit(address, width=360)
        says(browser, "Solved.")
        browser.click("#scramble")
        says(browser, "Your move.")
        state = cube.apply(text_of(browser, "#scrambled"))
        assert cube.state(browser.value(COLOURS)) == state
        browser.click("#moves button", 7)
        eventually(lambda: cube.state(browser.value(COLOURS)), cube.apply("R'", state))
        assert browser.value("document.documentElement.scrollWidth") <= 360
        assert len(set(browser.value(CORNERS))) == 6

        browser.value("document.querySelector('#goal').value = 'oll'")
        earlier = text_of(browser, "#scrambled")
        browser.click("#scramble")
        eventually(lambda: text_of(browser, "#scrambled") != earlier, True)
        says(browser, "Your move.")
        state = cube.state(browser.value(COLOURS))
        assert cube.using(goal="oll").is_solved(state)
        while not cube.is_solved(state):
            browser.click("#hint")
            browser.wait_for("document.querySelector('.hinted')")
            state = cube.apply(text_of(browser, ".hinted"), state)
            browser.click(".hinted")
            browser.wait_for("!document.querySelector('.hinted')")
        says(browser, "Solved.")

    def test_without_the_module_it_says_what_to_do(self, address, chromium):
        chromium.visit(address)
        eventually(lambda: "puzzledsl export cube3" in text_of(chromium, "#status"), True)


def text_of(browser, selector):
    return browser.value(f"document.querySelector('{selector}').textContent")


def says(browser, text):
    eventually(lambda: text_of(browser, "#status"), text)
