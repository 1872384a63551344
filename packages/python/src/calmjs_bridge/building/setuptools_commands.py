"""`setup.py build_calmjs_artifacts`, `setup.py npm` and `setup.py yarn`."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path
from typing import ClassVar

from calmjs_runtime.installed import ARTIFACT_FOLDER, RECORD_FILE
from setuptools import Command

from ..errors import BridgeError
from .build_artifacts import build_artifacts, scratch_site
from .editable import editable_metadata, store_files
from .placement import check_folders, source_tree_note
from .setuptools_project import egg_info_of, project_of, reported
from .stage import launcher_with


def _copy_into(site: Path, egg_info: Path) -> Path:
    outdated = shutil.ignore_patterns(ARTIFACT_FOLDER, RECORD_FILE)
    return Path(shutil.copytree(egg_info, site / egg_info.name, ignore=outdated))


class BuildArtifacts(Command):
    description = "build the declared calmjs artifacts into the .egg-info folder"
    user_options: ClassVar[list[tuple[str, str | None, str]]] = []

    def initialize_options(self) -> None:
        """It has none."""

    def finalize_options(self) -> None:
        """It has none."""

    def run(self) -> None:
        self.run_command("egg_info")
        egg_info = egg_info_of(self.distribution)
        project = project_of(self.distribution)
        with reported(), scratch_site() as site:
            check_folders(project)
            metadata = _copy_into(site, egg_info)
            files = build_artifacts(project, metadata, set(), in_source_tree=True).files
        # An sdist gets the .egg-info, so that must not name a folder of this machine.
        store_files(egg_info, {**files, **source_tree_note(project, is_editable=False)})
        # That is the copy that an editable install, and `calmjs artifact`, look at.
        if installed := editable_metadata(project):
            store_files(installed, files)


_FLAGS: list[tuple[str, str | None, str]] = [
    ("view", None, "print the flattened package.json (the default)"),
    ("init", None, "write package.json"),
    ("install", None, "write package.json and install"),
    ("overwrite", "w", "replace a package.json that differs"),
    ("merge", "m", "keep the other keys and dependencies of package.json"),
    ("interactive", "i", "show the difference and ask"),
    ("explicit", "E", "leave out the Python dependencies"),
    ("production", "P", "install without devDependencies"),
    ("development", "D", "install devDependencies whatever NODE_ENV says"),
]


class Npm(Command):
    manager = "npm"
    description = "flatten package.json along the Python dependencies, and install with npm"
    user_options = _FLAGS
    boolean_options = tuple(name for name, _, _ in _FLAGS)

    def initialize_options(self) -> None:
        for name in self.boolean_options:
            setattr(self, name, False)

    def finalize_options(self) -> None:
        """The command line checks them."""

    def run(self) -> None:
        self.run_command("egg_info")
        flags = [f"--{name}" for name in self.boolean_options if getattr(self, name)]
        egg_info = egg_info_of(self.distribution)
        with reported(), scratch_site() as site:
            # In the project, the .egg-info would give way to an editable install's older metadata.
            _copy_into(site, egg_info)
            launcher = launcher_with(site, egg_info.parent)
            command = [*launcher.command, self.manager, *flags, self.distribution.get_name()]
            if subprocess.call(command, env=launcher.environment) != 0:
                raise BridgeError(f"calmjs {self.manager} failed; see above")


class Yarn(Npm):
    manager = "yarn"
    description = "flatten package.json along the Python dependencies, and install with yarn"
