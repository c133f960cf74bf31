"""Which release of puzzledsl this is."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from puzzledsl.resources import bundled


@cache
def package_version() -> str:
    """From pyproject.toml in a checkout, which need not be installed; else from the wheel."""
    import tomllib

    with suppress(OSError, ValueError, KeyError):
        text = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
        project = tomllib.loads(text)["project"]
        if project["name"] == "puzzledsl":
            return str(project["version"])
    from importlib import metadata

    try:
        return metadata.version("puzzledsl")
    except metadata.PackageNotFoundError:  # the package was copied into another project
        return "unknown"


@cache
def code_digest() -> str:
    """Of the source, which tells apart even two commits that have one version number."""
    digest = hashlib.sha256()
    digest.update((bundled("grammars") / "puzzle.lark").read_bytes())
    for folder, _, names in sorted(os.walk(Path(__file__).parents[1])):
        for name in sorted(name for name in names if name.endswith(".py")):
            with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
                digest.update(file.read())
    return digest.hexdigest()
