"""Locate built artifacts at run time.

Some imports are late, because a server that only writes tags does not need them.
"""

from __future__ import annotations

import json
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from .errors import ArtifactNotFoundError
from .installed import ARTIFACT_FOLDER, RECORD_FILE, SOURCE_TREE_FILE, metadata_folders, normalize
from .markup import integrity_of

_OPTIONS_FILE = "calmjs_artifact_options.json"
_HASHED_SHEET = r"\.[0-9a-f]{10}\.css$"


def _json_value(file: Path, *keys: str) -> object:
    """The value at these keys of a JSON file. It is None if the file or a key is missing."""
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
        recorded = _json_value(self._record, "calmjs_artifacts", self.name, "integrity")
        return recorded if isinstance(recorded, str) else integrity_of(self.path.read_bytes())

    @property
    def static_name(self) -> str:
        """Its name among Django's static files."""
        return f"calmjs/{self.package}/{self.name}"


def _into_folder(metadata: Path, into: str) -> Path:
    """The folder that an artifact's `into` names. An editable install has it in its project."""
    root = _json_value(metadata / SOURCE_TREE_FILE, "root")
    in_project = _json_value(metadata / SOURCE_TREE_FILE, "folders", into)
    if isinstance(root, str) and isinstance(in_project, str):
        return Path(root, in_project)
    return metadata.parent / into


def _files_in_packages(metadata: Path) -> dict[str, Path]:
    """The artifacts that have `into`, and their companions, as the record lists them."""
    records = _json_value(metadata / RECORD_FILE, "calmjs_artifacts")
    if not isinstance(records, dict):
        return {}
    artifacts: dict[str, Path] = {}
    companions: dict[str, Path] = {}
    for name, record in records.items():
        into = record.get("into") if isinstance(record, dict) else None
        if isinstance(into, str):
            folder = _into_folder(metadata, into)
            artifacts[name] = folder / name
            companions.update({other: folder / other for other in record.get("files", ())})
    return {**companions, **artifacts}


def built_artifacts(package: str, metadata: Path) -> list[Artifact]:
    """Every built file that the package has, companions included."""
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


def _declared_names(metadata: Path) -> list[str]:
    # Few packages declare any, and the others are spared the import of importlib.metadata.
    try:
        if b"calmjs.artifacts" not in (metadata / "entry_points.txt").read_bytes():
            return []
    except OSError:
        return []
    from importlib.metadata import PathDistribution

    entries = PathDistribution(metadata).entry_points
    return [posixpath.normpath(it.name) for it in entries if it.group == "calmjs.artifacts"]


def _companion_names(metadata: Path, name: str) -> list[str]:
    """The files that were built with an artifact: its stylesheet, source maps and assets."""
    files = _json_value(metadata / RECORD_FILE, "calmjs_artifacts", name, "files")
    return [*files] if isinstance(files, dict) else []


def current_artifacts(package: str, metadata: Path) -> list[Artifact]:
    """The built artifacts in their declared order, without any that is no longer declared."""
    built = {artifact.name: artifact for artifact in built_artifacts(package, metadata)}
    declared = _declared_names(metadata) if built else []
    if not declared:
        return list(built.values())
    return [built[name] for name in declared if name in built]


def _with_companions(artifact: Artifact) -> list[Artifact]:
    metadata = artifact._record.parent
    names = _companion_names(metadata, artifact.name)
    built = built_artifacts(artifact.package, metadata) if names else []
    return [*(file for file in built if file.name in names), artifact]


def with_stylesheets(artifact: Artifact) -> list[Artifact]:
    """What a page has to load for an artifact: its stylesheets, and then itself."""
    files = _with_companions(artifact)
    sheets = [file for file in files[:-1] if file.name.endswith(".css")]
    # A script loads those with a hash in their names by itself, when it needs them.
    return [*(file for file in sheets if not re.search(_HASHED_SHEET, file.name)), artifact]


def servable_files(package: str, metadata: Path) -> list[Artifact]:
    artifacts = current_artifacts(package, metadata)
    return [*dict.fromkeys(file for item in artifacts for file in _with_companions(item))]


def absent_artifacts(package: str, metadata: Path) -> list[str]:
    """The names of the declared artifacts and of their companions that the installation lacks."""
    wanted: list[str] = []
    for name in _declared_names(metadata):
        wanted += [name, *_companion_names(metadata, name)]
    if not wanted:
        return []
    built = {artifact.name for artifact in built_artifacts(package, metadata)}
    return [name for name in wanted if name not in built]


def is_module(artifact: Artifact) -> bool:
    options = artifact._record.with_name(_OPTIONS_FILE)
    return artifact.name.endswith(".mjs") or _json_value(options, artifact.name, "format") == "esm"


def _require_installed(package: str, folders: dict[str, Path]) -> None:
    if normalize(package) not in folders:
        raise ArtifactNotFoundError(f"the package {package} is not installed")


def find_artifact(package: str, name: str) -> Artifact:
    folders = metadata_folders()
    _require_installed(package, folders)
    normalized = normalize(package)
    # The name is looked up among the files and not joined to a path, so it cannot leave the folder.
    built = built_artifacts(normalized, folders[normalized])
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


def _dependency_graph(
    root: str, extras: set[str], folders: dict[str, Path]
) -> dict[str, list[str]]:
    """The installed dependencies of each package that `root` leads to."""
    wanted_extras = {root: set(extras)}
    graph: dict[str, list[str]] = {}
    pending = [root]
    for name in pending:
        graph[name] = []
        for dependency, its_extras in list(_requirements(folders[name], wanted_extras[name])):
            if dependency not in folders:
                continue
            graph[name].append(dependency)
            # A package is read again when another of its extras is asked for.
            if dependency not in wanted_extras or not its_extras <= wanted_extras[dependency]:
                wanted_extras.setdefault(dependency, set()).update(its_extras)
                pending.append(dependency)
    return graph


def _dependencies_first(root: str, graph: dict[str, list[str]]) -> list[str]:
    order: list[str] = []
    seen = {root}
    stack = [(root, iter(graph[root]))]
    while stack:
        name, dependencies = stack[-1]
        unseen = next((other for other in dependencies if other not in seen), None)
        if unseen is None:
            stack.pop()
            order.append(name)
        else:
            seen.add(unseen)
            stack.append((unseen, iter(graph[unseen])))
    return order


def load_order(package: str) -> dict[str, Path]:
    """The metadata folders of `package` (or `package[extra]`) and its dependencies."""
    from packaging.requirements import Requirement

    requirement = Requirement(package)
    folders = metadata_folders()
    _require_installed(requirement.name, folders)
    root = normalize(requirement.name)
    graph = _dependency_graph(root, requirement.extras, folders)
    return {name: folders[name] for name in _dependencies_first(root, graph)}


def artifacts_in_load_order(package: str, pattern: str = "*") -> list[Artifact]:
    """The artifacts of `package` (or `package[extra]`) and its dependencies, dependencies first.

    `pattern` picks them by name, as in `"*.min.css"`.
    """
    files = (
        file
        for name, metadata in load_order(package).items()
        for artifact in current_artifacts(name, metadata)
        for file in with_stylesheets(artifact)
    )
    return [file for file in dict.fromkeys(files) if fnmatchcase(file.name, pattern)]
