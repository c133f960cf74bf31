"""Running an exported solver in either language, behind one interface."""

import importlib.util
import json
import shutil
import subprocess
import sys

import pytest

from puzzledsl.exporting.languages import LANGUAGES

BOTH = pytest.mark.parametrize("language", list(LANGUAGES))

# It answers each line of JSON with one.
_SERVER = """
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
const solver = await import(pathToFileURL(process.argv[1]));
for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...given] = JSON.parse(line);
  const reply = await solver[name](...given).then(
    (value) => ({ value }),
    (error) => ({ error: error.name, message: error.message, stack: error.stack }),
  );
  console.log(JSON.stringify(reply));
}
"""


class Refusal(Exception):
    """One of the module's own errors. `kind` is ValueError, Unsolvable or OutOfTime."""

    def __init__(self, kind, message):
        super().__init__(f"{kind}: {message}")
        self.kind, self.message = kind, message


def node():
    return shutil.which("node") or pytest.skip("node is not installed")


def started(language, text, folder):
    """The module with that text. Use it in a `with` statement."""
    path = folder / f"exported{len(list(folder.iterdir()))}{LANGUAGES[language].suffixes[0]}"
    path.write_text(text, "utf-8")
    return _InPython(path) if language == "python" else _InNode(path)


class _InPython:
    def __init__(self, path):
        spec = importlib.util.spec_from_file_location(path.stem, path)
        self._module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self._module)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        sys.modules.pop(self._module.__name__, None)

    def solve(self, state, seconds=None):
        return self._call(self._module.solve, state, seconds)

    def scramble(self, seed=None, at_least=0, seconds=None, goal=None, notation=None):
        return self._call(self._module.scramble, seed, at_least, seconds, goal, notation)

    def apply(self, moves, state=None):
        return self._call(self._module.apply, moves, state)

    def _call(self, function, *given):
        try:
            return function(*given)
        except (ValueError, self._module.OutOfTime) as error:
            raise Refusal(type(error).__name__, str(error)) from error


class _InNode:
    def __init__(self, path):
        command = [node(), "--input-type=module", "-e", _SERVER, str(path)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(command, encoding="utf-8", **pipes)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()

    def solve(self, state, seconds=None):
        return self._call("solve", state, {"seconds": seconds})

    def scramble(self, seed=None, at_least=0, seconds=None, goal=None, notation=None):
        options = {"seed": seed, "atLeast": at_least, "seconds": seconds}
        return self._call("scramble", {**options, "goal": goal, "notation": notation})

    def apply(self, moves, state=None):
        return self._call("apply", moves, state)

    def _call(self, *request):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        reply = json.loads(self._process.stdout.readline())
        if reply.get("error") in ("ValueError", "Unsolvable", "OutOfTime"):
            raise Refusal(reply["error"], reply["message"])
        assert "error" not in reply, reply["stack"]
        return reply["value"]
