"""setuptools calls these in every build, so they do nothing for a project that declares nothing."""

from __future__ import annotations

from pathlib import Path

from setuptools import Distribution
from setuptools.command.egg_info import egg_info

from .declarations import parse_declarations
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


def _newest_wheel(distribution: Distribution, command: str) -> Path:
    folder = Path(str(getattr(distribution.get_command_obj(command), "dist_dir", "dist")))
    written = [Path(path) for kind, _, path in distribution.dist_files if kind == command]
    return written[-1] if written else max(folder.glob("*.whl"), key=lambda p: p.stat().st_mtime)


def _answer_frontend(distribution: Distribution) -> None:
    """setuptools runs egg_info to learn what a build requires."""
    if not declarations_of(distribution).builds_artifacts:
        return
    from .requirements import artifact_requirements, asking_for

    kind = asking_for()
    project = project_of(distribution)
    if kind and (wanted := artifact_requirements(project, is_editable=kind == "editable")):
        from setuptools.build_meta import SetupRequirementsError

        # This is how setup_requires reaches the frontend too.
        raise SetupRequirementsError(wanted)


def _declare_artifact_tables(distribution: Distribution) -> None:
    if declarations_of(distribution).artifacts:
        distribution.entry_points = {  # type: ignore[attr-defined]
            group: [f"{name} = {value}" for name, value in entries.items()]
            for group, entries in project_of(distribution).entry_points.items()
        }


def _after(command: str, running: list[str], distribution: Distribution) -> None:
    project = project_of(distribution)
    if command == "build":
        if project.declarations.builds_artifacts and not set(running) & set(_WHEEL_COMMANDS):
            distribution.run_command("build_calmjs_artifacts")
    elif command == "sdist" and project.uses_calmjs:
        from .sdist import complete_sdist

        for path in getattr(distribution.get_command_obj("sdist"), "archive_files", None) or ():
            complete_sdist(project, Path(path))
    elif project.uses_calmjs:
        from .wheel import complete_wheel

        wheel = _newest_wheel(distribution, command)
        complete_wheel(project, wheel, is_editable=command == "editable_wheel")


def install_hooks(distribution: Distribution) -> None:
    """Follows the commands as they run, which works whatever `cmdclass` the project sets."""
    run_command = distribution.run_command
    running: list[str] = []

    def run_and_follow(command: str) -> None:
        is_due = not distribution.have_run.get(command)
        if not running:
            # Only now have setup.cfg and pyproject.toml been applied.
            with reported():
                _declare_artifact_tables(distribution)
                if command == "egg_info":
                    _answer_frontend(distribution)
        running.append(command)
        try:
            run_command(command)
        finally:
            running.pop()
        is_followed = command in ("build", "sdist", *_WHEEL_COMMANDS)
        if is_followed and is_due and not getattr(distribution, "dry_run", False):
            with reported():
                _after(command, running, distribution)

    distribution.run_command = run_and_follow  # type: ignore[method-assign]
