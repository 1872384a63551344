"""The backend that `calmjs_bridge.backend` wraps, and the project as that one sees it."""

from __future__ import annotations

import functools
import importlib
import re
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from email.parser import HeaderParser
from pathlib import Path

from calmjs_runtime.installed import normalize

from ..errors import BridgeError
from .archives import folders_in_wheel
from .declarations import lookup, parse_declarations, read_pyproject, tool_table
from .layout import find_package
from .project import EntryPoints, Project, parse_entry_points, with_artifact_tables

Settings = Mapping[str, object]

_BY_REQUIREMENT = {
    "uv-build": "uv_build",
    "flit-core": "flit_core.buildapi",
    "poetry-core": "poetry.core.masonry.api",
    "pdm-backend": "pdm.backend",
    "hatchling": "hatchling.build",
    "setuptools": "setuptools.build_meta",
}

Metadata = tuple[str, EntryPoints, tuple[str, ...]]
"""The name, the entry points and the requirements."""


def _backend_name(root: Path) -> str:
    named = tool_table(root).get("backend")
    if named is None:
        requires = lookup(read_pyproject(root), "build-system", "requires")
        texts = map(str, requires) if isinstance(requires, list) else ()
        required = {normalize(re.split(r"[^\w.-]", text.strip())[0]) for text in texts}
        found = [module for name, module in _BY_REQUIREMENT.items() if name in required]
        named = found[0] if len(found) == 1 else None
    if isinstance(named, str) and re.fullmatch(r"(?!calmjs_bridge\b)\w[\w.]*(:[\w.]+)?", named):
        return named
    raise BridgeError(
        "calmjs_bridge.backend has to be told which backend builds the Python part. In "
        'pyproject.toml, set backend = "uv_build" under [tool.calmjs], or one of '
        f"{', '.join([*_BY_REQUIREMENT.values()][1:])}"
    )


def _import_backend(name: str) -> object:
    module, _, attributes = name.partition(":")
    try:
        backend: object = importlib.import_module(module)
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        backend = None
    for attribute in filter(None, attributes.split(".")):
        backend = getattr(backend, attribute, None)
    if hasattr(backend, "build_wheel"):
        return backend
    known = {value: key for key, value in _BY_REQUIREMENT.items()}
    meant = _BY_REQUIREMENT.get(normalize(name), name)
    advice = (
        f'write backend = "{meant}"'
        if meant != name
        else f"add {known.get(name, 'its package')} to build-system.requires"
    )
    raise BridgeError(f"[tool.calmjs] names the backend {name}, which cannot be loaded; {advice}")


def _static_metadata(root: Path) -> Metadata:
    table = read_pyproject(root).get("project")
    name, groups, requirements = (
        lookup(table, key) for key in ("name", "entry-points", "dependencies")
    )
    return (
        str(name or root.name),
        groups if isinstance(groups, dict) else {},
        tuple(requirements) if isinstance(requirements, list) else (),
    )


def _is_static(root: Path) -> bool:
    pyproject = read_pyproject(root)
    dynamic = lookup(pyproject, "project", "dynamic") or ()
    # Poetry adds to [project] from a table of its own, and PDM expands variables in it.
    return not (
        lookup(pyproject, "project", "name") is None
        or lookup(pyproject, "tool", "poetry")
        or "${" in str(lookup(pyproject, "project", "dependencies"))
        or (isinstance(dynamic, list) and {"dependencies", "entry-points"} & set(dynamic))
    )


def read_entry_points(metadata: Path) -> EntryPoints:
    listing = metadata / "entry_points.txt"
    return parse_entry_points(listing.read_text("utf-8") if listing.is_file() else "")


@dataclass(frozen=True)
class Wrapped:
    root: Path
    name: str
    backend: object

    def hook(self, name: str) -> Callable[..., object] | None:
        return getattr(self.backend, name, None)

    def call(self, name: str, directory: str, settings: Settings | None) -> Path:
        """Runs a hook that writes a file or folder into `directory`."""
        return Path(directory, getattr(self.backend, name)(directory, settings))

    def is_hooked(self, target: str) -> bool:
        """Whether the bridge's hook for this backend completes the sdist or wheel by itself."""
        if self.name == "hatchling.build":
            from .hatch_project import hooked_targets

            return target in hooked_targets(self.root)
        return self.name.startswith("setuptools.")

    def _metadata(self, settings: Settings | None) -> Metadata:
        if _is_static(self.root) or not self.hook("prepare_metadata_for_build_wheel"):
            return _static_metadata(self.root)
        with tempfile.TemporaryDirectory(prefix="calmjs-") as temporary:
            folder = self.call("prepare_metadata_for_build_wheel", temporary, settings)
            headers = HeaderParser().parsestr((folder / "METADATA").read_text("utf-8"))
            requirements = tuple(headers.get_all("Requires-Dist", []))
            return headers["Name"], read_entry_points(folder), requirements

    def _wheel_folders(self, settings: Settings | None) -> set[str]:
        with (
            tempfile.TemporaryDirectory(prefix="calmjs-") as temporary,
            zipfile.ZipFile(self.call("build_wheel", temporary, settings)) as wheel,
        ):
            return folders_in_wheel(wheel.namelist())

    def project(self, settings: Settings | None) -> Project:
        if self.name == "hatchling.build":
            # Under pip it prepares no metadata, and elsewhere no entry points.
            from .hatch_project import hatch_project

            return hatch_project(self.root)
        declarations = parse_declarations(tool_table(self.root))
        name, groups, requirements = self._metadata(settings)
        folder_of = functools.cache(functools.partial(find_package, self.root))
        entry_points = with_artifact_tables(groups, declarations)
        wheel_folders = functools.cache(functools.partial(self._wheel_folders, settings))
        return Project(
            name, self.root, declarations, entry_points, requirements, folder_of, wheel_folders
        )


def load_wrapped() -> Wrapped:
    root = Path.cwd().resolve()
    name = _backend_name(root)
    return Wrapped(root, name, _import_backend(name))
