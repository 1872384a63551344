"""Makes a storage that hashes file names take the built files as they are.

They have a hash in their names already. Chunks import one another by those names, and their
integrity hashes are of those bytes. A second name would run a module twice, and
WHITENOISE_KEEP_ONLY_HASHED_FILES would delete the first.

The manifest is renamed like any static file, so releases that share a storage each find their own.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import wraps
from urllib.parse import unquote, urlsplit

from django.contrib.staticfiles.storage import HashedFilesMixin

from ...manifest import MANIFEST_FILE
from ..site import PREFIX, current_site


def _is_built_file(static_name: str) -> bool:
    name = static_name.replace("\\", "/")
    if not name.startswith(PREFIX) or name == PREFIX + MANIFEST_FILE:
        return False
    # Django passes both the names of files and the addresses that it finds in stylesheets.
    spellings = (name, urlsplit(unquote(name)).path)
    return any(current_site().file(spelling.removeprefix(PREFIX)) for spelling in spellings)


def keep_built_files_unchanged() -> None:
    rename = HashedFilesMixin.hashed_name
    rewrite = HashedFilesMixin.url_converter

    @wraps(rename)
    def hashed_name(self: object, name: str, *args: object, **kwargs: object) -> object:
        return name if _is_built_file(name) else rename(self, name, *args, **kwargs)

    @wraps(rewrite)
    def url_converter(self: object, name: str, *args: object, **kwargs: object) -> object:
        unchanged: Callable[[re.Match[str]], str] = re.Match.group
        return unchanged if _is_built_file(name) else rewrite(self, name, *args, **kwargs)

    HashedFilesMixin.hashed_name = hashed_name
    HashedFilesMixin.url_converter = url_converter
