"""The metadata folders of installed distributions."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ARTIFACT_FOLDER = "calmjs_artifacts"
RECORD_FILE = "calmjs_artifacts.json"
SOURCE_TREE_FILE = "calmjs_source_tree.json"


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


def editable_project(metadata: Path) -> Path | None:
    """The project's folder, if `metadata` is that of an editable install (PEP 610)."""
    import json
    from urllib.parse import urlparse
    from urllib.request import url2pathname

    try:
        origin = json.loads((metadata / "direct_url.json").read_bytes())
        folder = Path(url2pathname(urlparse(origin["url"]).path))
        return folder.resolve() if origin["dir_info"]["editable"] else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _gives_way(first: Path, later: Path) -> bool:
    """Building leaves an .egg-info in the project, which hides the installed package from a
    program that runs there."""
    if first == later or not first.name.endswith(".egg-info") or re.search(r"-\d", first.name):
        return False
    if not (first / ARTIFACT_FOLDER).is_dir():
        return True
    project = editable_project(later)
    return project is not None and first.resolve().is_relative_to(project)


def metadata_folders() -> dict[str, Path]:
    """By normalised name. The first on `sys.path` wins."""
    folders: dict[str, Path] = {}
    for stem, folder in _candidates():
        name = normalize(re.split(r"-(?=\d)", stem)[0])
        if _gives_way(folders.setdefault(name, folder), folder):
            folders[name] = folder
    return folders
