"""An exported file works wherever its language does."""

import functools
import http.server
import subprocess
import sys
import threading

import pytest
from draw.browser import NEEDS_CHROMIUM
from exporting.counter import CountingMoves, CountingReader, Dice, Dividing

import puzzledsl
from puzzledsl.exporting.languages import javascript_text, python_text
from puzzledsl.exporting.reading import reader_of
from puzzledsl.portable.solver import Solver

LOADERS = {
    "import": "import sys; sys.path.append('.'); import ones; names = vars(ones)",
    "importlib": "import importlib.util as u; spec = u.spec_from_file_location('x', 'ones.py'); "
    "module = u.module_from_spec(spec); spec.loader.exec_module(module); names = vars(module)",
    "exec": "names = {}; exec(open('ones.py', 'rb').read(), names)",
    "runpy": "import runpy; names = runpy.run_path('ones.py')",
}
USING = """async function used(ones, cube) {
  const refusal = await ones.solve("101").catch((error) => error.name);
  const dice = await ones.scramble({ atLeast: 3 });
  return [await ones.solve("2"), refusal, dice.length, await cube.apply("[R, U]2 x")];
}"""


def ones():
    moves = CountingMoves(["one"], bytearray([1]))
    return Solver(CountingReader(moves), [Dividing(moves, 0)], Dice(6), "", 1.0)


@pytest.fixture
def python(tmp_path):
    """It runs without site-packages, and so without puzzledsl."""
    (tmp_path / "ones.py").write_text(python_text("ones", ones()), "utf-8")

    def run(*arguments):
        command = sys.executable, "-I", "-S", *arguments
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("way", LOADERS)
def test_python_may_load_the_file_in_any_way(way, python):
    done = python("-c", LOADERS[way] + "; print(*names['solve']('2'))")
    assert (done.stdout, done.stderr) == ("one one\n", "")


def test_the_python_file_is_a_script(python):
    assert python("ones.py", "2").stdout == "one one\n"
    done = python("ones.py", "x")
    assert (done.returncode, done.stderr) == (1, "'x' is no number\n")


@pytest.fixture
def site(tmp_path):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


class TestInChromium:
    pytestmark = NEEDS_CHROMIUM

    def test_a_page_and_a_worker_under_a_strict_policy(self, browser, site, tmp_path):
        cube = puzzledsl.load("cube3")
        imports = f'import * as ones from "./ones.js"; import * as cube from "./cube.js"; {USING}'
        files = {
            "ones.js": javascript_text("ones", ones()),
            "cube.js": javascript_text("cube", Solver(reader_of(cube), [], None, "", 1.0)),
            "worker.js": f"{imports} postMessage(await used(ones, cube));",
            "page.js": f"{imports} window.inPage = await used(ones, cube);"
            'const worker = new Worker("worker.js", { type: "module" });'
            "worker.onmessage = (message) => (window.inWorker = message.data);",
            "favicon.ico": "",
            "index.html": '<!doctype html><meta http-equiv="Content-Security-Policy" '
            """content="default-src 'self'"><script type="module" src="page.js"></script>""",
        }
        for name, text in files.items():
            (tmp_path / name).write_text(text, "utf-8")
        browser.visit(site)
        browser.wait_for("window.inWorker")
        expected = [["one", "one"], "Unsolvable", 3, str(cube.apply("[R, U]2 x"))]
        assert browser.value("[inPage, inWorker]") == [expected, expected]
