"""A site-packages of one project, for the command line to read while the project is unbuilt."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ..errors import BridgeError
from ..launcher import Launcher, find_launcher
from .ignored import IgnoredFiles
from .project import Project
from .sources import exported_packages, frontend_packages, package_files

_SKIPPED_FOLDERS = ("node_modules", "bower_components", "__pycache__")
# Python files stay: Tailwind reads the class names in them.
_SKIPPED_SUFFIXES = (".pyc", ".pyi", ".so", ".pyd", ".whl", ".gz")


def launcher_with(*sites: Path) -> Launcher:
    """The command line, reading this environment with `sites` in front."""
    launcher = find_launcher()
    search_path = filter(None, [*map(str, sites), os.environ.get("PYTHONPATH")])
    variables = {"PYTHONPATH": os.pathsep.join(search_path), "CALMJS_PYTHON": sys.executable}
    return Launcher(launcher.command, {**launcher.environment, **variables})


def _files_under(folder: Path, root: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        outputs = ("build", "dist") if Path(parent) == root else ()
        folders[:] = [
            name
            for name in folders
            if name not in _SKIPPED_FOLDERS + outputs
            and not name.startswith(".")
            and not name.endswith(".egg-info")
            and not Path(parent, name, "pyvenv.cfg").exists()
        ]
        paths = (Path(parent, name) for name in files if not name.endswith(_SKIPPED_SUFFIXES))
        yield from filter(Path.is_file, paths)


class Stage:
    def __init__(self, project: Project, site: Path, omitted: set[Path]) -> None:
        """`site` has the metadata, and what a wheel holds. The source tree adds the rest."""
        self.project = project
        self.site = site
        self.launcher = launcher_with(site)
        self.sources: dict[str, Path] = {}
        """The file in the source tree, by its name in `site`."""
        self._omitted = omitted
        self._ignored = IgnoredFiles(project.root)
        self._origins: dict[str, str] = {}
        for name, file in package_files(project).items():
            self._add_file(name, file)
        for package in (*exported_packages(project), *frontend_packages(project)):
            # The top-level package too, for relative imports that leave the exported folder.
            for name in (package, package.partition(".")[0]):
                self._add_package(name)
            if not site.joinpath(*package.split(".")).is_dir():
                raise BridgeError(
                    f"an entry point of {project.name} exports {package}, but there is no folder "
                    f"{project.folder_of(package)}; its artifacts would be incomplete"
                )

    def _add_file(self, name: str, file: Path) -> None:
        if file in self._omitted:
            return
        self.sources.setdefault(name, file)
        copy = self.site / name
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)

    def _add_package(self, package: str) -> None:
        source, prefix = self.project.folder_of(package), package.replace(".", "/")
        target = self.site / prefix
        if str(target) in self._origins or not source.is_dir():
            return
        self._origins[str(target)] = str(source)
        target.mkdir(parents=True, exist_ok=True)
        for file in _files_under(source, self.project.root):
            # Tailwind would read a file such as local_settings.py, and the record would name it.
            if file.suffix != ".py" or file not in self._ignored:
                self._add_file(f"{prefix}/{file.relative_to(source).as_posix()}", file)

    def _in_source_paths(self, text: str) -> str:
        for copy in sorted(self._origins, key=len, reverse=True):
            text = text.replace(copy + os.sep, self._origins[copy] + os.sep)
        return text.replace(f"{self.site}{os.sep}", "")

    def run(self, *arguments: str) -> str:
        """Runs a command on the project, passes its messages on, and gives its output."""
        installs = str(int(self.project.declarations.may_install))
        scratch = str(self.site.parent / "calmjs-bundle-npm")
        variables = {"CALMJS_NPM_INSTALL": installs, "CALMJS_SCRATCH": scratch}
        result = subprocess.run(
            [*self.launcher.command, *arguments, self.project.name],
            env={**self.launcher.environment, **variables},
            cwd=self.project.root,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        messages = self._in_source_paths(result.stderr)
        if result.returncode != 0:
            raise BridgeError(f"calmjs {arguments[0]} failed for {self.project.name}:\n{messages}")
        sys.stderr.write(messages)
        return result.stdout

    def run_artifact_command(self, command: str, *arguments: str) -> str:
        """Runs `calmjs artifact COMMAND`, which then does not miss the `python_only` packages."""
        excused = [f"--ignore={name}" for name in self.project.declarations.python_only]
        return self.run("artifact", command, *excused, *arguments)
