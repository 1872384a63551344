"""`setup.py build_calmjs_artifacts`, `setup.py npm` and `setup.py yarn`."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import ClassVar

from setuptools import Command

from ..errors import BridgeError
from ..installed import ARTIFACT_FOLDER
from .build_artifacts import build_artifacts
from .setuptools_project import egg_info_of, project_of, reported
from .stage import launcher_with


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
        with reported(), tempfile.TemporaryDirectory(prefix="calmjs-") as temporary:
            scratch = Path(temporary).resolve()
            copy = scratch / "site" / egg_info.name
            shutil.copytree(egg_info, copy, ignore=shutil.ignore_patterns(ARTIFACT_FOLDER))
            for name, content in build_artifacts(
                project_of(self.distribution), copy, scratch
            ).items():
                target = egg_info / name
                target.parent.mkdir(parents=True, exist_ok=True)
                draft = target.with_name(f".calmjs-{target.name}")
                draft.write_bytes(content)
                draft.replace(target)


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
        with reported():
            launcher = launcher_with(egg_info_of(self.distribution).parent)
            command = [*launcher.command, self.manager, *flags, self.distribution.get_name()]
            if subprocess.call(command, env=launcher.environment) != 0:
                raise BridgeError(f"calmjs {self.manager} failed; see above")


class Yarn(Npm):
    manager = "yarn"
    description = "flatten package.json along the Python dependencies, and install with yarn"
