"""The sources of an artifact whose entry is a path. The sdist has them, and the wheel does not."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

from calmjs_runtime.installed import RECORD_FILE

from .ignored import IgnoredFiles
from .project import Project
from .references import CODE_SUFFIXES, is_web_file, reached_files, web_files

# Django, Flask and Sphinx serve these folders' files as they are.
_SERVED_FOLDERS = {"static", "templates"}


def _entries(project: Project) -> list[Path]:
    return [project.root / path for path in project.declarations.entry_paths]


def imported_by_entries(project: Project) -> set[Path]:
    """The entries, and what they import by a relative path, as far as their text shows."""
    entries = filter(Path.is_file, _entries(project))
    return reached_files(entries, project.root, needs_import=lambda _: True)


def beside_entries(project: Project, ignored: IgnoredFiles) -> set[Path]:
    """A guess at the rest, for an sdist that is made without a build."""
    folders = {entry.parent for entry in _entries(project)} - {project.root}
    return {file for it in folders for file in ignored.publishable(it, list(web_files(it)))}


def recorded_sources(project: Project, metadata: Mapping[str, bytes]) -> set[Path]:
    """The files that the entries' imports led to in the build that wrote this `metadata`."""
    records = json.loads(metadata[RECORD_FILE])["calmjs_artifacts"] if metadata else {}
    names = {name for record in records.values() for name in record.get("sources", ())}
    return {file for name in names if is_web_file(file := project.root / name, project.root)}


def only_sources(project: Project, metadata: Mapping[str, bytes]) -> set[Path]:
    """Those that nothing needs once they are built: the code in the folder of an entry.

    A template may name an image too, and Python may read a JSON file, so these do not count.
    """
    read = recorded_sources(project, metadata) | imported_by_entries(project)
    return {
        file
        for entry in _entries(project)
        for file in read
        if file.suffix in CODE_SUFFIXES and file.is_relative_to(entry.parent)
        if _SERVED_FOLDERS.isdisjoint(file.relative_to(entry.parent).parts)
    }
