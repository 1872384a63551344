"""Provide the artifacts of a project that is used where it is, and not packed."""

from __future__ import annotations

import csv
import zipfile
from pathlib import Path

from calmjs_runtime.installed import editable_project, metadata_folders, normalize

from .archives import record_row, record_text
from .placement import built_in_source_tree
from .project import Project


def editable_metadata(project: Project) -> Path | None:
    """The .dist-info of this very source tree's editable install, if this Python has one."""
    folder = metadata_folders().get(normalize(project.name))
    return folder if folder and editable_project(folder) == project.root else None


def _replace(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".calmjs-{target.name}")
    draft.write_bytes(content)
    draft.replace(target)


def store_files(metadata: Path, files: dict[str, bytes]) -> None:
    record = metadata / "RECORD"
    if record.is_file():
        # So that uninstalling removes them.
        rows = [record_row(f"{metadata.name}/{name}", content) for name, content in files.items()]
        listed = filter(None, csv.reader(record.read_text("utf-8").splitlines()))
        _replace(record, record_text([*{row[0]: row for row in (*listed, *rows)}.values()]))
    for name, content in files.items():
        _replace(metadata / name, content)


def complete_link_tree(project: Project, wheel: zipfile.ZipFile) -> None:
    """In its strict editable mode, setuptools has Python import a tree of links to the sources."""
    path_files = [name for name in wheel.namelist() if name.endswith(".pth")]
    folders = [Path(it) for name in path_files for it in wheel.read(name).decode().splitlines()]
    for tree in (folder for folder in folders if folder.name.startswith("__editable__.")):
        for name, file in built_in_source_tree(project).items():
            link = tree / name
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(file)
