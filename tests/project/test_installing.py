"""Installed outside the checkout, from a wheel and from git, bundled puzzles solve and play."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from playground.client import Client

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy(source, tmp_path):
    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    run(sys.executable, "-m", "venv", "venv")
    pip, program = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/puzzledsl"
    if source == "wheel":
        run(pip, "wheel", "--no-deps", ROOT)
    clone = ROOT.as_uri().replace("file://", "git+file://localhost")  # an old pip wants a host
    place = next(tmp_path.glob("*.whl")).as_uri() if source == "wheel" else clone
    run(pip, "install", f"puzzledsl[play] @ {place}")
    run(program, "compile", "eight", "--method", "macro")
    run(program, "solve", "eight.solver", "--random", "--html", "page.html")
    answer = run(program, "solve", "eight.solver", "--scramble", "U L", "--json")
    assert json.loads(answer)["moves"] == ["R", "D"]
    assert "<svg" in (tmp_path / "page.html").read_text("utf-8")
    assert list(tmp_path.glob("venv/lib/*/site-packages/puzzledsl/py.typed"))
    for name in ("frame.py.txt", "frame.js", "frame.d.ts", "host.js"):
        assert list(tmp_path.glob(f"venv/lib/*/site-packages/puzzledsl/*/{name}"))
    command = program, "play", "fto", "--no-browser"
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = Client(server.stdout.readline().strip())
            assert b'id="solve"' in page.send("GET", f"/?token={page.token}")[1]
            assert page.task("check", text=page.post("/open", {})[0]["text"])["name"] == "fto"
        finally:
            server.kill()
