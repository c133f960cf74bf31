"""Which release of puzzledsl this is."""

from __future__ import annotations

import hashlib
import tomllib
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def package_version() -> str:
    """From pyproject.toml in a checkout, which need not be installed; else from the wheel."""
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
    """Tells apart two checkouts, or two commits, that have the same version number."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()
