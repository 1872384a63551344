"""The site that the settings describe."""

from __future__ import annotations

import sys
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from django.conf import settings
from django.contrib.staticfiles.storage import staticfiles_storage
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.templatetags.static import static

from ..errors import SiteError
from ..manifest import MANIFEST_FILE, Build
from ..markup import quote_path
from ..project import OUT_DIR, project_folder
from ..site import Site
from ..ssr.page import USUAL_TIMEOUT
from .application import DjangoApplication

PREFIX = "calmjs/"


def static_url(name: str) -> str:
    try:
        address, mark, query = str(static(name)).partition("?")
    except ValueError as error:
        raise SiteError(
            f"{name} is not collected ({error}). Run `manage.py collectstatic`, and restart."
        ) from None
    # Some storages quote a name, and some do not. A signature covers the address as it is.
    return f"{address}?{query}" if mark else quote_path(unquote(address))


def read_collected(name: str) -> bytes:
    try:
        if staticfiles_storage.exists(name):
            with staticfiles_storage.open(name) as file:
                return bytes(file.read())
    except ImproperlyConfigured:
        pass  # There is no STATIC_ROOT.
    raise FileNotFoundError(name)


def _serves_from_finders() -> bool:
    """Whether files are served from where they were made, although DEBUG is off."""
    if hasattr(staticfiles_storage, "stored_name"):
        return False  # It gives no address to a file that it has not collected.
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
        return static_url(PREFIX + name)

    def _read(self) -> Build:
        built = self.file(MANIFEST_FILE)
        if self._debug or (built and _serves_from_finders()):
            return self._read_folder()
        try:
            collected = read_collected(PREFIX + MANIFEST_FILE)
        except FileNotFoundError:
            return self._read_folder()
        if built and built.read_bytes() == collected:
            # The same build, whose record saves fetching each file from the storage to hash it.
            return self._read_folder()
        return Build(
            lambda name: collected if name == MANIFEST_FILE else read_collected(PREFIX + name),
            "the collected static files",
            "`calmjs build` and `manage.py collectstatic`, and restart",
        )


def is_stubbed() -> bool:
    return bool(getattr(settings, "CALMJS_STUB", False))


def project() -> Path:
    return project_folder(Path(getattr(settings, "BASE_DIR", ".")))


def configured_out_dir() -> Path | None:
    named = getattr(settings, "CALMJS_OUT_DIR", None)
    return Path(getattr(settings, "BASE_DIR", "."), named).absolute() if named else None


def _out_dir() -> Path:
    return configured_out_dir() or project() / OUT_DIR


_site = cache(StaticSite)
_fixed_out_dir = cache(_out_dir)


def current_site() -> Site:
    # Under DEBUG the project's folders may be made while the server runs.
    return _site(_out_dir(), True) if settings.DEBUG else _site(_fixed_out_dir(), False)


def _forget(**_: object) -> None:
    _site.cache_clear()
    _fixed_out_dir.cache_clear()


setting_changed.connect(_forget)
