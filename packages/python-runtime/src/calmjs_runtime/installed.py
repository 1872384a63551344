"""The metadata folders of installed distributions."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ARTIFACT_FOLDER = "calmjs_artifacts"
RECORD_FILE = "calmjs_artifacts.json"


def normalize(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _candidates() -> Iterator[tuple[str, Path]]:
    # importlib.metadata has no public way to a distribution's metadata folder.
    for entry in sys.path:
        folder = Path(entry or ".").absolute()
        if folder.suffix == ".egg":
            yield folder.stem, folder / "EGG-INFO"
        elif os.path.isdir(folder) and os.access(folder, os.R_OK):
            for name in sorted(os.listdir(folder)):
                if name.endswith((".dist-info", ".egg-info")):
                    yield name.rpartition(".")[0], folder / name


def metadata_folders() -> dict[str, Path]:
    """By normalised name. The first on `sys.path` wins."""
    folders: dict[str, Path] = {}
    for stem, folder in _candidates():
        name = normalize(re.split(r"-(?=\d)", stem)[0])
        first = folders.setdefault(name, folder)
        # Building leaves an .egg-info in the project, which hides the installed package from a
        # program that runs there.
        is_leftover = first.name.endswith(".egg-info") and not re.search(r"-\d", first.name)
        if is_leftover and not (first / ARTIFACT_FOLDER).is_dir():
            folders[name] = folder
    return folders
