"""The site that the settings describe."""

from __future__ import annotations

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from django.conf import settings
from django.core.signals import setting_changed
from django.utils.module_loading import import_string

from ..errors import SiteError
from ..installed import RECORD_FILE
from ..manifest import MANIFEST_FILE, Build
from ..project import OUT_DIR, project_folder
from ..site import Site
from ..ssr.page import USUAL_TIMEOUT
from . import storage
from .application import DjangoApplication

PREFIX = "calmjs/"


def _serves_from_finders() -> bool:
    """Whether files are served from where they were made, although DEBUG is off."""
    if storage.renames_files():
        # Such a storage gives no address to a file that it has not collected.
        return False
    # Django's test runner and pytest-django make this outbox.
    is_test = hasattr(sys.modules.get("django.core.mail"), "outbox")
    is_insecure = "runserver" in sys.argv and "--insecure" in sys.argv
    return is_test or is_insecure or getattr(settings, "WHITENOISE_USE_FINDERS", False)


class StaticSite(Site):
    """Follows builds only under DEBUG: otherwise a build is not served until it is collected."""

    def __init__(self, folder: Path, debug: bool) -> None:
        timeout = getattr(settings, "CALMJS_SSR_TIMEOUT", USUAL_TIMEOUT)
        super().__init__(
            folder, "", dev=debug, reload=debug, stub=is_stubbed(), debug=debug, ssr_timeout=timeout
        )
        self._debug = debug
        self._application = DjangoApplication()

    def _url(self, name: str) -> str:
        return storage.static_url(PREFIX + name)

    def _read(self) -> Build:
        built = self.file(MANIFEST_FILE)
        if self._debug or (built and _serves_from_finders()):
            return self._read_folder()
        # If the storage is closed to us, a release that has its build needs no download.
        read = storage.read_from_storage if built else storage.read_collected
        try:
            collected = read(PREFIX + MANIFEST_FILE)
        except (FileNotFoundError, storage.StorageClosedError):
            return self._read_folder()
        if built and built.read_bytes() == collected:
            # The folder's record of hashes saves fetching each file from the storage.
            return self._read_folder()

        def read_file(name: str) -> bytes:
            if name == RECORD_FILE:
                # The record is never collected.
                raise FileNotFoundError(name)
            return collected if name == MANIFEST_FILE else storage.read_collected(PREFIX + name)

        update_steps = "`calmjs build` and `manage.py collectstatic`, and restart"
        return Build(read_file, "the collected static files", update_steps)


def is_stubbed() -> bool:
    return bool(getattr(settings, "CALMJS_STUB", False))


def project() -> Path:
    return project_folder(Path(getattr(settings, "BASE_DIR", ".")))


def configured_out_dir() -> Path | None:
    named = getattr(settings, "CALMJS_OUT_DIR", None)
    return Path(getattr(settings, "BASE_DIR", "."), named).absolute() if named else None


def _out_dir() -> Path:
    return configured_out_dir() or project() / OUT_DIR


_cached_site = cache(StaticSite)
_cached_out_dir = cache(_out_dir)


def current_site() -> Site:
    if settings.DEBUG:
        # The project's folders may be made while the server runs.
        return _cached_site(_out_dir(), debug=True)
    return _cached_site(_cached_out_dir(), debug=False)


def _lists_files_at_start() -> bool:
    """Whether a middleware is WhiteNoise's, or is derived from that as ServeStatic's is."""
    return any(hasattr(import_string(name), "add_files") for name in settings.MIDDLEWARE)


def read_manifest_at_start() -> None:
    """Reads the manifest as a server starts, which is when WhiteNoise lists what it will serve.

    Other servers wait, because the storage reads STATIC_URL, and before the first request Django
    would keep that for good without SCRIPT_NAME. A remote storage has every release's files, and a
    connection to it would not survive a fork.
    """
    if not settings.DEBUG and not is_stubbed() and _lists_files_at_start() and storage.is_local():
        # A site that is not built is for its tags to report.
        with suppress(SiteError, ValueError):
            current_site()._build()


def _clear_caches(**_: object) -> None:
    _cached_site.cache_clear()
    _cached_out_dir.cache_clear()


setting_changed.connect(_clear_caches)
