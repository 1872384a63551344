"""Build a project's artifacts through the command line."""

from __future__ import annotations

import json
from pathlib import Path

from ..errors import BridgeError
from ..installed import ARTIFACT_FOLDER, RECORD_FILE, normalize
from .declarations import read_pyproject
from .node_modules import working_directory
from .project import Project
from .stage import Stage


def is_artifact_file(name: str) -> bool:
    """`name` is relative to the metadata folder."""
    return name == RECORD_FILE or name.startswith(f"{ARTIFACT_FOLDER}/")


def _requires_line(root: Path, missing: list[str]) -> str:
    table = read_pyproject(root).get("build-system")
    present = table.get("requires") if isinstance(table, dict) else None
    return f"requires = {json.dumps([*(present or ['setuptools', 'calmjs-bridge']), *missing])}"


def _require_dependencies(stage: Stage) -> None:
    """An isolated build has no runtime dependency, and any of them could carry JavaScript."""
    project = stage.project
    graph = json.loads(stage.run("graph", "--format", "json", "--ignore-missing", "-q"))
    harmless = set(map(normalize, project.declarations.python_only))
    missing = [item for item in graph["missing"] if normalize(item["name"]) not in harmless]
    if missing:
        wanted = [*dict.fromkeys(item["requirement"] for item in missing)]
        raise BridgeError(
            f"the artifacts of {project.name} are built from its dependencies too, but this build "
            f"has no {', '.join(wanted)}.\n"
            "Add them to build-system.requires in pyproject.toml (without build isolation, "
            "install them):\n\n"
            f"    [build-system]\n    {_requires_line(project.root, wanted)}\n\n"
            "One that carries no JavaScript or SCSS can be listed under python_only in "
            "[tool.calmjs] instead."
        )


def build_artifacts(project: Project, metadata: Path, scratch: Path) -> dict[str, bytes]:
    """Builds in `metadata`, a copy inside a scratch site, and gives the files by name in there."""
    stage = Stage(project, metadata.parent)
    _require_dependencies(stage)
    folder = working_directory(stage, scratch / "npm")
    stage.run("artifact", "build", "--force", "--ignore-missing", "--working-dir", str(folder))
    files = {path.relative_to(metadata).as_posix(): path for path in sorted(metadata.rglob("*"))}
    return {
        name: path.read_bytes()
        for name, path in files.items()
        if is_artifact_file(name) and path.is_file()
    }
