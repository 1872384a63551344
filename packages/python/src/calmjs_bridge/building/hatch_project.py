"""Read a hatchling project."""

from __future__ import annotations

import functools
from contextlib import suppress
from pathlib import Path

from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

from .declarations import parse_declarations, tool_table
from .layout import find_package
from .project import Project, with_artifact_tables


def hooked_targets(root: Path) -> set[str]:
    """Which of sdist and wheel run the calmjs hook."""
    builders = (SdistBuilder(str(root)), WheelBuilder(str(root)))
    return {builder.PLUGIN_NAME for builder in builders if "calmjs" in builder.config.hook_config}


def hatch_project(root: Path) -> Project:
    builder = WheelBuilder(str(root))

    @functools.cache
    def files() -> list[tuple[Path, Path]]:
        """The place of each file in the wheel, and in the source tree."""
        found = []
        # Before the build, another hook's files may not be there yet.
        with suppress(ValueError, FileNotFoundError):
            for file in builder.recurse_included_files():
                found.append((Path(file.distribution_path), Path(file.path)))
        return found

    @functools.cache
    def folders() -> dict[tuple[str, ...], Path]:
        """The source of each folder of the wheel, which `sources` and `force-include` can move."""
        found: dict[tuple[str, ...], Path] = {}
        for installed, file in files():
            parts, source = installed.parts[:-1], file.parent
            # A single file that is forced in from elsewhere does not move the folder that it joins.
            if str(file) in builder.config.force_include and parts[-1:] != (source.name,):
                continue
            while parts:
                found.setdefault(parts, source)
                if source.name != parts[-1]:
                    break
                parts, source = parts[:-1], source.parent
        return found

    def wheel_folders() -> set[str]:
        return {"/".join(installed.parts[:-1]) for installed, _ in files()}

    def folder_of(package: str) -> Path:
        parts = tuple(package.split("."))
        for depth in range(len(parts), 0, -1):
            if parts[:depth] in folders():
                return folders()[parts[:depth]].joinpath(*parts[depth:])
        return find_package(root, package)

    declarations = parse_declarations(tool_table(root))
    core = builder.metadata.core
    entry_points = with_artifact_tables(core.entry_points, declarations)
    return Project(
        core.name, root, declarations, entry_points, (*core.dependencies,), folder_of, wheel_folders
    )
