"""Makes WhiteNoise tell browsers to keep the built files for good.

WhiteNoise knows only the hashes that Django puts in names. Its test of that is left alone, because
a project's WHITENOISE_IMMUTABLE_FILE_TEST replaces it.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from collections.abc import MutableMapping
from functools import wraps
from importlib import import_module

from ...responses import CACHE_FOR_GOOD
from ...site import is_immutable
from ..site import PREFIX


def cache_built_files_for_good() -> None:
    middleware = import_module("whitenoise.middleware").WhiteNoiseMiddleware
    original = middleware.add_cache_headers

    @wraps(original)
    def add_cache_headers(
        self: object, headers: MutableMapping[str, str], path: str, url: str
    ) -> None:
        original(self, headers, path, url)
        prefix = f"{getattr(self, 'static_prefix', '')}{PREFIX}"
        if url.startswith(prefix) and is_immutable(url.removeprefix(prefix)):
            headers["Cache-Control"] = CACHE_FOR_GOOD

    middleware.add_cache_headers = add_cache_headers
