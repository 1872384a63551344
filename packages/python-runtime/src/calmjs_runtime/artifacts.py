"""Locate built artifacts at run time.

Some imports are late, because a server that only writes tags does not need them.
"""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from .errors import ArtifactNotFoundError
from .installed import ARTIFACT_FOLDER, RECORD_FILE, metadata_folders, normalize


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
        try:
            entries = json.loads(self._record.read_bytes())["calmjs_artifacts"]
            return str(entries[self.name]["integrity"])
        except (OSError, ValueError, LookupError, TypeError):
            digest = hashlib.sha384(self.path.read_bytes()).digest()
            return "sha384-" + base64.b64encode(digest).decode()

    @property
    def static_name(self) -> str:
        """Its name among Django's static files."""
        return f"calmjs/{self.package}/{self.name}"


def built_artifacts(package: str, metadata: Path) -> list[Artifact]:
    folder = metadata / ARTIFACT_FOLDER
    return [
        Artifact(package, path.relative_to(folder).as_posix(), path, metadata / RECORD_FILE)
        for path in sorted(folder.rglob("*") if folder.is_dir() else ())
        if path.is_file() and not path.name.startswith(".calmjs-")
    ]


def current_artifacts(package: str, metadata: Path) -> list[Artifact]:
    """In the order declared, without any whose declaration has since been removed."""
    from importlib.metadata import PathDistribution

    built = {artifact.name: artifact for artifact in built_artifacts(package, metadata)}
    entries = PathDistribution(metadata).entry_points if built else ()
    declared = [entry.name for entry in entries if entry.group == "calmjs.artifacts"]
    return [built[name] for name in declared or built if name in built]


def _metadata_of(package: str, folders: dict[str, Path]) -> Path:
    try:
        return folders[normalize(package)]
    except KeyError:
        raise ArtifactNotFoundError(f"the package {package} is not installed") from None


def _find(package: str, name: str) -> Artifact:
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
    return _find(package, name).path


def artifact_integrity(package: str, name: str) -> str:
    """The Subresource Integrity hash of an installed package's artifact."""
    return _find(package, name).integrity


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


def artifacts_in_load_order(package: str, pattern: str = "*") -> list[Artifact]:
    """The artifacts of `package` (or `package[extra]`) and its dependencies, dependencies first.

    `pattern` picks them by name, as in `"*.min.css"`.
    """
    from packaging.requirements import Requirement

    requirement = Requirement(package)
    folders = metadata_folders()
    _metadata_of(requirement.name, folders)
    return [
        artifact
        for name in _load_order(normalize(requirement.name), requirement.extras, folders)
        for artifact in current_artifacts(name, folders[name])
        if fnmatchcase(artifact.name, pattern)
    ]
