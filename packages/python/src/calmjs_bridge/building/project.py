"""A project that is being built, whatever its backend."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from calmjs_runtime.installed import normalize

from ..errors import BridgeError
from .declarations import Declarations

ARTIFACT_GROUP = "calmjs.artifacts"

EntryPoints = dict[str, dict[str, str]]
"""Group, name and value."""


@dataclass(frozen=True)
class Project:
    name: str
    root: Path
    declarations: Declarations
    entry_points: EntryPoints
    """With those that `[tool.calmjs.artifacts]` stands for."""
    requirements: tuple[str, ...]
    folder_of: Callable[[str], Path]
    """Where the package with a dotted name is in the source tree."""
    wheel_folders: Callable[[], set[str]]
    """The folders in which the backend puts a file of the wheel. Asking may take a build."""

    @property
    def namesake(self) -> str:
        """The top-level package that backends look for when they are told of none."""
        return normalize(self.name).replace("-", "_")

    @property
    def uses_calmjs(self) -> bool:
        exports = any(group.startswith("calmjs.") for group in self.entry_points)
        return exports or bool(self.declarations.files)

    def builds(self, *, is_editable: bool = False) -> bool:
        has_artifacts = bool(self.entry_points.get(ARTIFACT_GROUP))
        return has_artifacts and self.declarations.builds(is_editable=is_editable)


def warn(message: str) -> None:
    # Of all that a backend says, pip shows only Python warnings without -v.
    warnings.warn(message, stacklevel=1)


def parse_entry_points(text: str) -> EntryPoints:
    groups: EntryPoints = {}
    group = ""
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            group = line.strip("[] ")
        elif "=" in line and not line.startswith(("#", ";")):
            name, _, value = line.partition("=")
            groups.setdefault(group, {})[name.strip()] = value.strip()
    return groups


def format_entry_points(groups: EntryPoints) -> str:
    return "\n".join(
        f"[{group}]\n" + "".join(f"{name} = {value}\n" for name, value in entries.items())
        for group, entries in groups.items()
    )


def with_artifact_tables(groups: EntryPoints, declarations: Declarations) -> EntryPoints:
    """Each table of `[tool.calmjs.artifacts]` is an entry point too."""
    artifacts = dict(groups.get(ARTIFACT_GROUP, {}))
    for name, artifact in declarations.artifacts.items():
        if artifacts.setdefault(name, artifact.builder) != artifact.builder:
            raise BridgeError(
                f"{name} is both in [tool.calmjs.artifacts] and an entry point of "
                f"{ARTIFACT_GROUP}, with different builders; keep one of them"
            )
    return {**groups, ARTIFACT_GROUP: artifacts} if artifacts else groups
