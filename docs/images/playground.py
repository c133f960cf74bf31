"""Retake the README's picture: python docs/images/playground.py [WIDTH HEIGHT FILE]

It needs Chromium on the path.
"""

import base64
import sys
import tempfile
import threading
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from draw.browser import CHROMIUM, Browser

from puzzledsl.playground.server import Playground

TEXT = """# The face-turning octahedron, from its geometry.
puzzle fto

solid octahedron {
    cut face 0.333
}

goal corners { solved corner }

look { colours { U = white  F = green } }
"""


def take(browser, url, width, height):
    browser.visit(url, width=width, height=height)
    browser.wait_for("document.getElementById('count')?.textContent.endsWith(' states')")
    browser.click("#scramble")
    browser.wait_for("earlier.length == 1")
    browser.click("#solve")
    browser.wait_for("!byId('player').hidden")
    browser.value("scrollTo(0, 0); new Promise(done => setTimeout(done, 500))")
    return base64.b64decode(browser.call("Page.captureScreenshot")["data"])


if __name__ == "__main__":
    width, height, file = sys.argv[1:] or (1200, 860, Path(__file__).with_suffix(".png"))
    playground = Playground(TEXT, 0, {})
    threading.Thread(target=playground.serve, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        browser = Browser(CHROMIUM, Path(folder))
        Path(file).write_bytes(take(browser, playground.url, int(width), int(height)))
        browser.close()
