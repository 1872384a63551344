"""The artifacts that an sdist carries, so that it installs without Node.js."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from .credentials import without_credentials
from .entry_sources import imported_by_entries
from .ignored import IgnoredFiles
from .project import Project
from .sources import local_packages, npm_files, package_files, tool_configs

# With a dot, so that no backend takes it for a package.
PREBUILT_FOLDER = "calmjs.prebuilt"
_RECORD = "sources.json"
_FORMAT_VERSION = 1
# Holds the artifacts that have `into`. The dot keeps it apart from the names of metadata files.
_PLACED_FOLDER = "in.package/"


@dataclass(frozen=True)
class Prebuilt:
    files: dict[str, bytes] = field(default_factory=dict)
    """By name in the metadata folder. Empty unless they can be used."""
    placed: dict[str, bytes] = field(default_factory=dict)
    """The artifacts that have `into`, and their companions, by name in the wheel."""
    sources: tuple[Path, ...] = ()
    objection: str = ""
    """Why those that the project has cannot be used."""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _source_digests(root: Path, files: Iterable[Path]) -> dict[str, str]:
    named = {Path(os.path.relpath(file, root)).as_posix(): file for file in sorted(files)}
    return {
        name: _digest(without_credentials(name, file.read_bytes()))
        for name, file in named.items()
        if file.is_file()
    }


def _declarations_digest(project: Project) -> str:
    # Not of pyproject.toml itself, which some backends rewrite for the sdist.
    entry_points = [
        "".join(f"{group}:{name}={value}".split())
        for group, entries in project.entry_points.items()
        for name, value in entries.items()
        if group.startswith("calmjs.")
    ]
    facts = [project.declarations.files, sorted(entry_points), sorted(project.requirements)]
    return _digest(json.dumps(facts, sort_keys=True).encode())


def build_inputs(project: Project, ignored: IgnoredFiles | None = None) -> set[Path]:
    """What is known to shape the artifacts before any is built, apart from the `ignored` files."""
    return {
        *package_files(project, ignored).values(),
        *imported_by_entries(project),
        *local_packages(project, ignored),
        *tool_configs(project.root, ignored),
        *(file for file in npm_files(project.root) if not (ignored and file in ignored)),
    }


def prebuilt_members(
    project: Project, metadata: dict[str, bytes], placed: dict[str, bytes], sources: Iterable[Path]
) -> dict[str, bytes]:
    """What to add to the sdist, by name."""
    files = {**metadata, **{_PLACED_FOLDER + name: content for name, content in placed.items()}}
    record = {
        "format_version": _FORMAT_VERSION,
        "declarations": _declarations_digest(project),
        "sources": _source_digests(project.root, sources),
        "files": {name: _digest(content) for name, content in sorted(files.items())},
    }
    members = {**files, _RECORD: json.dumps(record, indent=4).encode() + b"\n"}
    return {f"{PREBUILT_FOLDER}/{name}": content for name, content in members.items()}


def _read(project: Project, folder: Path) -> Prebuilt:
    record = json.loads((folder / _RECORD).read_bytes())
    if record["format_version"] != _FORMAT_VERSION:
        return Prebuilt(objection="they are from another version of calmjs")
    if record["declarations"] != _declarations_digest(project):
        return Prebuilt(objection="the declarations changed")
    before = dict(record["sources"])
    sources = {*build_inputs(project), *(project.root / name for name in before)}
    now = _source_digests(project.root, sources)
    changed = sorted(name for name in {*before, *now} if before.get(name) != now.get(name))
    if changed:
        return Prebuilt(objection=f"{', '.join(changed[:5])} changed")
    metadata, placed = {}, {}
    for name, digest in dict(record["files"]).items():
        if PurePosixPath(name).is_absolute() or ".." in name.replace("\\", "/").split("/"):
            raise ValueError(f"{name} leads out of the folder")
        content = (folder / name).read_bytes()
        if _digest(content) != digest:
            return Prebuilt(objection=f"{name} was altered")
        if name.startswith(_PLACED_FOLDER):
            placed[name.removeprefix(_PLACED_FOLDER)] = content
        else:
            metadata[name] = content
    return Prebuilt(metadata, placed, tuple(sources))


def read_prebuilt(project: Project, *, is_editable: bool = False) -> Prebuilt:
    """The artifacts of an unpacked sdist, if its sources are still those they were built from."""
    folder = project.root / PREBUILT_FOLDER
    # Only the command line writes into a source tree.
    if not folder.is_dir() or (is_editable and project.declarations.into_folders):
        return Prebuilt()
    try:
        return _read(project, folder)
    except (OSError, ValueError, LookupError, TypeError) as error:
        return Prebuilt(objection=f"their record cannot be read ({error})")
