"""The staticfiles finders of a site and of one-file artifacts."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Iterator
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import BaseFinder
from django.contrib.staticfiles.utils import matches_patterns
from django.core.checks import CheckMessage, Error
from django.core.files.storage import FileSystemStorage

from ..artifacts import Artifact, absent_artifacts, load_order, servable_files
from ..errors import ArtifactNotFoundError
from ..installed import metadata_folders
from ..manifest import MANIFEST_FILE
from ..project import has_site
from ..site import is_dev_file, is_immutable
from .site import PREFIX, configured_out_dir, current_site, project

_SITE_PREFIX = PREFIX.rstrip("/")


def _packages() -> dict[str, Path]:
    """The metadata folders of the packages whose artifacts are offered."""
    named = getattr(settings, "CALMJS_PACKAGES", None)
    if named is None:
        return metadata_folders()
    packages = [named] if isinstance(named, str) else named
    return {name: folder for package in packages for name, folder in load_order(package).items()}


def _artifacts() -> list[Artifact]:
    return [file for item in _packages().items() for file in servable_files(*item)]


def expects_site() -> bool:
    """This is false for a project that uses the application only for one-file artifacts."""
    if configured_out_dir() or has_site(project()):
        return True
    return not any(
        servable_files(*item) or absent_artifacts(*item) for item in metadata_folders().items()
    )


def _found(matches: list[str], find_all: bool, kwargs: dict[str, bool]) -> str | list[str]:
    # Before Django 5.2 the flag was called `all`.
    if find_all or kwargs.get("all") or not matches:
        return matches
    return matches[0]


class _Source(FileSystemStorage):
    """A folder whose files are collected under `prefix`."""

    def __init__(self, folder: Path, prefix: str) -> None:
        super().__init__(location=str(folder))
        self.prefix = prefix

    def get_modified_time(self, name: str) -> object:
        if self.prefix == _SITE_PREFIX and is_immutable(name):
            return super().get_modified_time(name)
        # A file with no time is always copied. After a rollback, or an upgrade from a wheel that
        # was built last week, the file to collect is older than the one that it replaces.
        raise NotImplementedError


class SiteFinder(BaseFinder):
    """Offers the output of `calmjs build` under `calmjs/`."""

    def check(self, **kwargs: object) -> builtins.list[CheckMessage]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: bool) -> str | builtins.list[str]:
        name = Path(path).as_posix()
        file = current_site().file(name.removeprefix(PREFIX)) if name.startswith(PREFIX) else None
        return _found([str(file)] if file else [], find_all, kwargs)

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterator[tuple[str, object]]:
        site = current_site()
        storage = _Source(site.folder, _SITE_PREFIX)
        patterns = [*(ignore_patterns or [])]
        files: builtins.list[Path] = []
        for child in site.folder.glob("*"):
            if not is_dev_file(f"{child.name}/"):
                files += child.rglob("*") if child.is_dir() else [child]
        # The manifest is last, so that a collected one names only files that are there.
        for file in sorted(files, key=lambda it: (it == site.folder / MANIFEST_FILE, it)):
            name = file.relative_to(site.folder).as_posix()
            is_ignored = any(matches_patterns(it, patterns) for it in (name, file.name))
            if site.file(name) and not is_ignored:
                yield name, storage


class ArtifactFinder(BaseFinder):
    """Offers each artifact as `calmjs/<normalised package name>/<artifact name>`.

    The setting `CALMJS_PACKAGES` limits it to those packages and their dependencies.
    """

    def check(self, **kwargs: object) -> builtins.list[CheckMessage]:
        try:
            packages = _packages()
        except (ArtifactNotFoundError, ValueError) as error:
            return [Error(f"CALMJS_PACKAGES: {error}", id="calmjs.E001")]
        return [
            Error(
                f"{package} declares {', '.join(absent)}, which its installation lacks.",
                hint=f"Run `calmjs artifact build {package}`; reinstalling a package removes what "
                "was built into it. Or leave it out of the setting CALMJS_PACKAGES.",
                id="calmjs.E002",
            )
            for package, folder in packages.items()
            if (absent := absent_artifacts(package, folder))
        ]

    def find(self, path: str, find_all: bool = False, **kwargs: bool) -> str | builtins.list[str]:
        name = Path(path).as_posix()
        candidates = _artifacts() if name.startswith(PREFIX) else []
        matches = [str(item.path) for item in candidates if item.static_name == name]
        return _found(matches, find_all, kwargs)

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterator[tuple[str, object]]:
        for artifact in _artifacts():
            if not matches_patterns(artifact.name, ignore_patterns or []):
                folder = artifact.path.parents[artifact.name.count("/")]
                yield artifact.name, _Source(folder, PREFIX + artifact.package)
