"""The hatchling build hook: `[tool.hatch.build.hooks.calmjs]`."""

from __future__ import annotations

from pathlib import Path
from typing import cast

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.plugin import hookimpl

from ..errors import BridgeError
from .declarations import parse_declarations, tool_table
from .project import Project, exported_files
from .wheel import complete_wheel


class CalmjsBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    PLUGIN_NAME = "calmjs"

    def _project(self) -> Project:
        root = Path(self.root).resolve()
        if self.config.keys() - {
            "dependencies",
            "require-runtime-dependencies",
            "enable-by-default",
        }:
            raise BridgeError("the calmjs hook takes its declarations from [tool.calmjs]")
        included = [
            (Path(file.distribution_path).parts[:-1], Path(file.path))
            for file in self.build_config.builder.recurse_included_files()
        ]

        def folder_of(package: str) -> Path:
            parts = tuple(package.split("."))
            # In an sdist the package may lie below a prefix such as src.
            for folders, path in sorted(included, key=lambda item: len(item[0])):
                starts = range(len(folders) if self.target_name == "sdist" else 1)
                for start in starts:
                    if folders[start : start + len(parts)] == parts:
                        return path.parents[len(folders) - start - len(parts)]
            return root.joinpath(*parts)

        declarations = parse_declarations(tool_table(root))
        core = self.metadata.core
        return Project(core.name, root, declarations, core.entry_points, folder_of)

    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        try:
            project = self._project()
        except BridgeError as error:
            raise SystemExit(f"error: {error}") from None
        if self.target_name == "sdist" and project.declarations.builds_artifacts:
            # A wheel is built from the sdist, and could not tell that a source was left behind.
            forced = cast("dict[str, str]", build_data["force_include"])
            for file in exported_files(project).values():
                if file.is_relative_to(project.root):
                    forced[str(file)] = file.relative_to(project.root).as_posix()

    def finalize(self, version: str, build_data: dict[str, object], artifact_path: str) -> None:
        if self.target_name != "wheel":
            return
        try:
            complete_wheel(self._project(), Path(artifact_path), is_editable=version == "editable")
        except BridgeError as error:
            raise SystemExit(f"error: {error}") from None


@hookimpl
def hatch_register_build_hook() -> type[CalmjsBuildHook]:
    return CalmjsBuildHook
