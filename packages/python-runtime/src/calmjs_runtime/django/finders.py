"""Staticfiles finders."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Iterator
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import BaseFinder
from django.contrib.staticfiles.utils import matches_patterns
from django.core.checks import CheckMessage, Error
from django.core.files.storage import FileSystemStorage

from ..artifacts import Artifact, artifacts_in_load_order, current_artifacts
from ..errors import ArtifactNotFoundError
from ..installed import metadata_folders

__all__ = ["ArtifactFinder"]


def _artifacts() -> list[Artifact]:
    packages = getattr(settings, "CALMJS_PACKAGES", None)
    if packages is None:
        found = [current_artifacts(*item) for item in metadata_folders().items()]
    else:
        found = [artifacts_in_load_order(package) for package in packages]
    return [*dict.fromkeys(artifact for artifacts in found for artifact in artifacts)]


class ArtifactFinder(BaseFinder):
    """Offers each artifact as `calmjs/<normalised package name>/<artifact name>`.

    The setting `CALMJS_PACKAGES` limits it to those packages and their dependencies.
    """

    def check(self, **kwargs: object) -> builtins.list[CheckMessage]:
        try:
            _artifacts()
        except ArtifactNotFoundError as error:
            return [Error(f"CALMJS_PACKAGES: {error}", id="calmjs.E001")]
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: bool) -> str | builtins.list[str]:
        name = Path(path).as_posix()
        candidates = _artifacts() if name.startswith("calmjs/") else []
        matches = [str(item.path) for item in candidates if item.static_name == name]
        # Before Django 5.2 the flag was called `all`.
        return matches[0] if matches and not (find_all or kwargs.get("all")) else matches

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterator[tuple[str, object]]:
        for artifact in _artifacts():
            if not matches_patterns(artifact.name, ignore_patterns or []):
                folder = artifact.path.parents[artifact.name.count("/")]
                storage = FileSystemStorage(location=str(folder))
                storage.prefix = f"calmjs/{artifact.package}"
                yield artifact.name, storage
