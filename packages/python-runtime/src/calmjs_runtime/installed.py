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

_VERSION_START = re.compile(r"-(?=\d)")


def normalize(name: str) -> str:
    """A distribution's name as PEP 503 spells it."""
    return re.sub(r"[-_.]+", "-", name).lower()


def _folders_on_path() -> Iterator[tuple[str, Path]]:
    """Each metadata folder, after a stem such as `name-1.0`."""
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


def _is_leftover(first: Path, later: Path) -> bool:
    """Whether `first` is only the .egg-info that building has left in a project.

    It would hide the installed package, which is `later`, from a program that runs in that folder.
    """
    # An .egg-info that was installed has the version in its name.
    is_in_project = first.name.endswith(".egg-info") and not _VERSION_START.search(first.name)
    if first == later or not is_in_project:
        return False
    if not (first / ARTIFACT_FOLDER).is_dir():
        return True
    project = editable_project(later)
    return project is not None and first.resolve().is_relative_to(project)


def metadata_folders() -> dict[str, Path]:
    """Each distribution's folder, by its normalised name. The first on `sys.path` wins."""
    folders: dict[str, Path] = {}
    for stem, folder in _folders_on_path():
        name = normalize(_VERSION_START.split(stem)[0])
        if name not in folders or _is_leftover(folders[name], folder):
            folders[name] = folder
    return folders
