"""Where an application's project is."""

from __future__ import annotations

import os
from pathlib import Path

OUT_DIR = Path("build", "calmjs")


def has_site(folder: Path) -> bool:
    signs = ("frontend/entries", "frontend/islands", OUT_DIR)
    return any(os.path.isdir(folder / sign) for sign in signs)


def project_folder(*starts: Path) -> Path:
    """A start that has a site, or the folder of its pyproject.toml, as under a src/ layout."""
    candidates: list[Path] = []
    roots: list[Path] = []
    for start in (start.absolute() for start in starts):
        above = [it for it in (start, *start.parents) if os.path.isfile(it / "pyproject.toml")]
        candidates += [start, *above[:1]]
        roots += above[:1]
    return next(filter(has_site, candidates), (roots or candidates)[0])
