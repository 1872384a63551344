"""setuptools calls these in every build, so they do nothing for a project that declares nothing."""

from __future__ import annotations

from pathlib import Path

from setuptools import Distribution
from setuptools.command.egg_info import egg_info

from .declarations import Declarations, parse_declarations
from .project import Project, exported_files
from .setuptools_project import declarations_of, project_of, reported

_WHEEL_COMMANDS = ("bdist_wheel", "editable_wheel")


def check_keyword(distribution: Distribution, keyword: str, value: object) -> None:
    with reported():
        parse_declarations({keyword: value})


def write_metadata(command: egg_info, name: str, path: str) -> None:
    """One of egg_info's writers; it also removes the file of a declaration that is gone."""
    with reported():
        text = declarations_of(command.distribution).files.get(name)
    if text is not None:
        command.write_file(name, path, text)
    elif Path(path).is_file():
        command.delete_file(path)


def _add_to_sdist(project: Project, distribution: Distribution) -> None:
    """A wheel is built from the sdist, and could not tell that a source was left behind."""
    listing = distribution.get_command_obj("egg_info").filelist
    for file in exported_files(project).values():
        if file.is_relative_to(project.root):
            listing.append(str(file.relative_to(project.root)))
    listing.sort()
    listing.remove_duplicates()


def _newest_wheel(distribution: Distribution, command: str) -> Path:
    folder = Path(str(getattr(distribution.get_command_obj(command), "dist_dir", "dist")))
    written = [Path(path) for kind, _, path in distribution.dist_files if kind == command]
    return written[-1] if written else max(folder.glob("*.whl"), key=lambda p: p.stat().st_mtime)


def _after(command: str, running: list[str], distribution: Distribution) -> None:
    project = project_of(distribution)
    exports = any(group.startswith("calmjs.") for group in project.entry_points)
    if command == "egg_info":
        if "sdist" in running and project.declarations.builds_artifacts:
            _add_to_sdist(project, distribution)
    elif command == "build":
        if project.declarations.builds_artifacts and not set(running) & set(_WHEEL_COMMANDS):
            distribution.run_command("build_calmjs_artifacts")
    elif exports or project.declarations != Declarations():
        from .wheel import complete_wheel

        wheel = _newest_wheel(distribution, command)
        complete_wheel(project, wheel, is_editable=command == "editable_wheel")


def install_hooks(distribution: Distribution) -> None:
    """Follows the commands as they run, which works whatever `cmdclass` the project sets."""
    run_command = distribution.run_command
    running: list[str] = []

    def run_and_follow(command: str) -> None:
        # egg_info may have run before the sdist that now asks for it.
        is_due = command == "egg_info" or not distribution.have_run.get(command)
        running.append(command)
        try:
            run_command(command)
        finally:
            running.pop()
        is_followed = command in ("egg_info", "build", *_WHEEL_COMMANDS)
        if is_followed and is_due and not getattr(distribution, "dry_run", False):
            with reported():
                _after(command, running, distribution)

    distribution.run_command = run_and_follow  # type: ignore[method-assign]
