"""The tags of a one-file artifact, with the integrity of the bytes that Django serves."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cache

from django.conf import settings
from django.core.signals import setting_changed

from ..artifacts import Artifact, find_artifact, is_module, with_stylesheets
from ..errors import ArtifactNotFoundError
from ..markup import Kind, Tag, integrity_of
from .storage import (
    StorageClosedError,
    read_collected,
    read_from_storage,
    renames_files,
    static_url,
)


def _kind(artifact: Artifact) -> Kind:
    if artifact.path.suffix == ".css":
        return "stylesheet"
    if artifact.path.suffix in (".js", ".mjs", ".cjs"):
        return "module" if is_module(artifact) else "script"
    raise ArtifactNotFoundError(
        f"{artifact.name} of {artifact.package} is neither a script nor a stylesheet; "
        f'its address is {{% static "{artifact.static_name}" %}}'
    )


def _served_content(artifact: Artifact) -> bytes:
    if not settings.DEBUG:
        # A storage that renames files also rewrites each url() and source map comment in them.
        read = read_collected if renames_files() else read_from_storage
        with suppress(FileNotFoundError, StorageClosedError):
            return read(artifact.static_name)
    return artifact.path.read_bytes()


def _tag(artifact: Artifact) -> Tag:
    kind = _kind(artifact)
    url = static_url(artifact.static_name)
    integrity = integrity_of(_served_content(artifact))
    is_renamed = not settings.DEBUG and renames_files()
    if not is_renamed and "?" not in url:
        # Under the same address, a browser would test its cached copy against the new hash.
        url += "?v=" + re.sub(r"\W", "", integrity)[6:16]
    return Tag(kind, url, integrity)


def _tags(package: str, name: str) -> list[Tag]:
    return [_tag(file) for file in with_stylesheets(find_artifact(package, name))]


_cached_tags = cache(_tags)


def _clear_cache(**_: object) -> None:
    _cached_tags.cache_clear()


setting_changed.connect(_clear_cache)


def artifact_tags(package: str, name: str) -> list[Tag]:
    return _tags(package, name) if settings.DEBUG else _cached_tags(package, name)
