"""Where an application's project is."""

from __future__ import annotations

import os
from pathlib import Path

OUT_DIR = Path("build", "calmjs")


def has_site(folder: Path) -> bool:
    signs = ("frontend/entries", "frontend/islands", OUT_DIR)
    return any(os.path.isdir(folder / sign) for sign in signs)


def _nearest_root(start: Path) -> Path | None:
    folders = (start, *start.parents)
    return next((folder for folder in folders if os.path.isfile(folder / "pyproject.toml")), None)


def project_folder(*starts: Path) -> Path:
    """The first start that has a site, or whose nearest folder with a pyproject.toml has one.

    With no site, it is the first such folder, or else the first start.
    """
    first_root = None
    for start in map(Path.absolute, starts):
        root = _nearest_root(start)
        if has_site(start):
            return start
        if root and has_site(root):
            return root
        first_root = first_root or root
    return first_root or starts[0].absolute()
