"""The hatchling build hook: `[tool.hatch.build.hooks.calmjs]`."""

from __future__ import annotations

from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.plugin import hookimpl

from ..errors import BridgeError
from .hatch_project import hatch_project, hooked_targets
from .project import Project, warn
from .reporting import exiting_on_error
from .requirements import artifact_requirements, asking_for
from .sdist import complete_sdist, unlink_project_packages
from .wheel import complete_wheel

# hatchling reads these from the table of every hook.
_HATCH_KEYS = {
    "dependencies",
    "enable-by-default",
    "require-runtime-dependencies",
    "require-runtime-features",
}


class CalmjsBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    PLUGIN_NAME = "calmjs"

    def _project(self) -> Project:
        if self.config.keys() - _HATCH_KEYS:
            raise BridgeError("the calmjs hook takes its declarations from [tool.calmjs]")
        return hatch_project(Path(self.root).resolve())

    def dependencies(self) -> list[str]:
        with exiting_on_error():
            return artifact_requirements(self._project(), is_editable=asking_for() == "editable")

    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        with exiting_on_error():
            project = self._project()
        unlink_project_packages(project.root)
        if project.builds() and "sdist" not in hooked_targets(project.root):
            warn(
                f"the sdist of {project.name} may lack sources and npm settings, since the calmjs "
                "hook does not run for it. Declare it as [tool.hatch.build.hooks.calmjs]."
            )

    def finalize(self, version: str, build_data: dict[str, object], artifact_path: str) -> None:
        with exiting_on_error():
            if self.target_name == "sdist":
                complete_sdist(self._project(), Path(artifact_path))
            elif self.target_name == "wheel":
                is_editable = version == "editable"
                complete_wheel(self._project(), Path(artifact_path), is_editable=is_editable)


@hookimpl
def hatch_register_build_hook() -> type[CalmjsBuildHook]:
    return CalmjsBuildHook
