"""Locate built artifacts at run time.

Some imports are late, because a server that only writes tags does not need them.
"""

from __future__ import annotations

import json
import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from .errors import ArtifactNotFoundError
from .installed import ARTIFACT_FOLDER, RECORD_FILE, SOURCE_TREE_FILE, metadata_folders, normalize
from .markup import integrity_of

_OPTIONS_FILE = "calmjs_artifact_options.json"


def _field(file: Path, *keys: str) -> object:
    """A value in a JSON file, or None."""
    try:
        value = json.loads(file.read_bytes())
        for key in keys:
            value = value[key]
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return value


@dataclass(frozen=True)
class Artifact:
    package: str
    """The distribution's name as PEP 503 normalises it."""
    name: str
    path: Path
    _record: Path

    @property
    def integrity(self) -> str:
        """The value for an `integrity` attribute: as recorded, else as the file is now."""
        recorded = _field(self._record, "calmjs_artifacts", self.name, "integrity")
        return recorded if isinstance(recorded, str) else integrity_of(self.path.read_bytes())

    @property
    def static_name(self) -> str:
        """Its name among Django's static files."""
        return f"calmjs/{self.package}/{self.name}"


def _into_folder(metadata: Path, into: str) -> Path:
    """An editable install has the folder in its project."""
    root = _field(metadata / SOURCE_TREE_FILE, "root")
    in_project = _field(metadata / SOURCE_TREE_FILE, "folders", into)
    if isinstance(root, str) and isinstance(in_project, str):
        return Path(root, in_project)
    return metadata.parent / into


def _files_in_packages(metadata: Path) -> dict[str, Path]:
    """The artifacts that have `into`, and their companions. The record tells them from the rest."""
    records = _field(metadata / RECORD_FILE, "calmjs_artifacts")
    artifacts: dict[str, Path] = {}
    companions: dict[str, Path] = {}
    for name, record in records.items() if isinstance(records, dict) else ():
        into = record.get("into") if isinstance(record, dict) else None
        if isinstance(into, str):
            folder = _into_folder(metadata, into)
            artifacts[name] = folder / name
            companions.update({other: folder / other for other in record.get("files", ())})
    return {**companions, **artifacts}


def built_artifacts(package: str, metadata: Path) -> list[Artifact]:
    folder = metadata / ARTIFACT_FOLDER
    in_metadata = {
        path.relative_to(folder).as_posix(): path
        for path in sorted(folder.rglob("*") if folder.is_dir() else ())
        if not path.name.startswith(".calmjs-")
    }
    return [
        Artifact(package, name, path, metadata / RECORD_FILE)
        for name, path in {**in_metadata, **_files_in_packages(metadata)}.items()
        if path.is_file()
    ]


def _declared(metadata: Path) -> list[str]:
    try:
        if b"calmjs.artifacts" not in (metadata / "entry_points.txt").read_bytes():
            return []
    except OSError:
        return []
    from importlib.metadata import PathDistribution

    entries = PathDistribution(metadata).entry_points
    return [posixpath.normpath(it.name) for it in entries if it.group == "calmjs.artifacts"]


def _further_names(metadata: Path, name: str) -> list[str]:
    """The files that were built with an artifact: its stylesheet, source maps and assets."""
    files = _field(metadata / RECORD_FILE, "calmjs_artifacts", name, "files")
    return [*files] if isinstance(files, dict) else []


def current_artifacts(package: str, metadata: Path) -> list[Artifact]:
    """In the order declared, without any whose declaration has since been removed."""
    built = {artifact.name: artifact for artifact in built_artifacts(package, metadata)}
    declared = _declared(metadata) if built else []
    return [built[name] for name in declared or built if name in built]


def _with_further_files(artifact: Artifact) -> list[Artifact]:
    metadata = artifact._record.parent
    names = _further_names(metadata, artifact.name)
    built = built_artifacts(artifact.package, metadata) if names else []
    return [*(file for file in built if file.name in names), artifact]


def with_stylesheets(artifact: Artifact) -> list[Artifact]:
    """What a page has to load for it."""
    files = _with_further_files(artifact)
    return [file for file in files if file is artifact or file.name.endswith(".css")]


def servable_files(package: str, metadata: Path) -> list[Artifact]:
    artifacts = current_artifacts(package, metadata)
    return [*dict.fromkeys(file for item in artifacts for file in _with_further_files(item))]


def absent_artifacts(package: str, metadata: Path) -> list[str]:
    """The names of the files that are declared, or recorded with one that is, and not there."""
    wanted = [it for name in _declared(metadata) for it in (name, *_further_names(metadata, name))]
    built = {artifact.name for artifact in built_artifacts(package, metadata)} if wanted else ()
    return [name for name in wanted if name not in built]


def is_module(artifact: Artifact) -> bool:
    options = artifact._record.with_name(_OPTIONS_FILE)
    return artifact.name.endswith(".mjs") or _field(options, artifact.name, "format") == "esm"


def _metadata_of(package: str, folders: dict[str, Path]) -> Path:
    try:
        return folders[normalize(package)]
    except KeyError:
        raise ArtifactNotFoundError(f"the package {package} is not installed") from None


def find_artifact(package: str, name: str) -> Artifact:
    # Looking the name up among the files, not joining it to a path, keeps it inside the folder.
    built = built_artifacts(normalize(package), _metadata_of(package, metadata_folders()))
    for artifact in built:
        if artifact.name == name:
            return artifact
    others = ", ".join(artifact.name for artifact in built) or "none"
    raise ArtifactNotFoundError(
        f"{package} has no artifact {name} (it has {others}); run calmjs artifact build {package}"
    )


def artifact_path(package: str, name: str) -> Path:
    """The file of an installed package's artifact."""
    return find_artifact(package, name).path


def artifact_integrity(package: str, name: str) -> str:
    """The Subresource Integrity hash of an installed package's artifact."""
    return find_artifact(package, name).integrity


def _requirements(metadata: Path, extras: set[str]) -> Iterator[tuple[str, set[str]]]:
    from importlib.metadata import PathDistribution

    from packaging.requirements import Requirement

    for text in PathDistribution(metadata).requires or ():
        requirement = Requirement(text)
        marker = requirement.marker
        if marker is None or any(marker.evaluate({"extra": extra}) for extra in {"", *extras}):
            yield normalize(requirement.name), requirement.extras


def _load_order(package: str, extras: set[str], folders: dict[str, Path]) -> list[str]:
    asked = {package: set(extras)}
    requires: dict[str, list[str]] = {}
    pending = [package]
    for name in pending:
        found = [item for item in _requirements(folders[name], asked[name]) if item[0] in folders]
        requires[name] = [other for other, _ in found]
        for other, more in found:
            if other not in asked or not more <= asked[other]:
                asked.setdefault(other, set()).update(more)
                pending.append(other)

    order: list[str] = []
    stack = [(package, iter(requires.pop(package)))]
    while stack:
        unvisited = next((other for other in stack[-1][1] if other in requires), None)
        if unvisited is None:
            order.append(stack.pop()[0])
        else:
            stack.append((unvisited, iter(requires.pop(unvisited))))
    return order


def load_order(package: str) -> dict[str, Path]:
    """The metadata folders of `package` (or `package[extra]`) and its dependencies."""
    from packaging.requirements import Requirement

    requirement = Requirement(package)
    folders = metadata_folders()
    _metadata_of(requirement.name, folders)
    order = _load_order(normalize(requirement.name), requirement.extras, folders)
    return {name: folders[name] for name in order}


def artifacts_in_load_order(package: str, pattern: str = "*") -> list[Artifact]:
    """The artifacts of `package` (or `package[extra]`) and its dependencies, dependencies first.

    `pattern` picks them by name, as in `"*.min.css"`.
    """
    files = (
        file
        for item in load_order(package).items()
        for artifact in current_artifacts(*item)
        for file in with_stylesheets(artifact)
    )
    return [file for file in dict.fromkeys(files) if fnmatchcase(file.name, pattern)]
