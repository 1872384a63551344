"""Make Django and WhiteNoise take a site's files as they are, with a hash already in each name.

Chunks import one another by those names, and their integrity hashes are of those bytes. A second
name would run a module twice, and WHITENOISE_KEEP_ONLY_HASHED_FILES would delete the first.
The base classes are wrapped so that this holds for any storage, with no setting.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from urllib.parse import unquote, urlsplit

from django.contrib.staticfiles.storage import HashedFilesMixin

from ..site import is_immutable
from .site import PREFIX, current_site


def _is_built(static_name: str) -> bool:
    name = static_name.replace("\\", "/")
    spellings = (name, urlsplit(unquote(name)).path)
    return name.startswith(PREFIX) and any(
        current_site().file(it.removeprefix(PREFIX)) for it in spellings
    )


def _keep_in_storages() -> None:
    rename, rewrite = HashedFilesMixin.hashed_name, HashedFilesMixin.url_converter

    def hashed_name(self: object, name: str, *args: object, **kwargs: object) -> object:
        return name if _is_built(name) else rename(self, name, *args, **kwargs)

    def url_converter(self: object, name: str, *args: object, **kwargs: object) -> object:
        unchanged: Callable[[re.Match[str]], str] = re.Match.group
        return unchanged if _is_built(name) else rewrite(self, name, *args, **kwargs)

    HashedFilesMixin.hashed_name = hashed_name
    HashedFilesMixin.url_converter = url_converter


def _cache_in_whitenoise() -> None:
    middleware = import_module("whitenoise.middleware").WhiteNoiseMiddleware
    usual = middleware.immutable_file_test

    def immutable_file_test(self: object, path: str, url: str) -> bool:
        prefix = f"{getattr(self, 'static_prefix', '')}{PREFIX}"
        is_ours = url.startswith(prefix) and is_immutable(url.removeprefix(prefix))
        return is_ours or bool(usual(self, path, url))

    middleware.immutable_file_test = immutable_file_test


@cache
def keep_first_names() -> None:
    _keep_in_storages()
    if find_spec("whitenoise"):
        _cache_in_whitenoise()
