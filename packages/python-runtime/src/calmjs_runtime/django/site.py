"""The site that the settings describe."""

from __future__ import annotations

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


class StaticSite(Site):
    """Follows builds only under DEBUG: otherwise a build is not served until it is collected."""

    def __init__(self, folder: Path, debug: bool) -> None:
        super().__init__(folder, "", dev=debug, reload=debug)
        self._debug = debug

    def _url(self, name: str) -> str:
        return static_url(PREFIX + name)

    def _read(self) -> Build:
        if self._debug or self.file(MANIFEST_FILE):
            return super()._read()
        # A server may have been given the collected files alone.
        place = f"{self.folder} or the collected static files"
        return Build(lambda name: read_collected(PREFIX + name), place)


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


def tags(*entries: str, nonce: object = None) -> str:
    """What `{% calmjs %}` writes, for a view or for Django's Jinja backend."""
    return current_site().tags(*entries, nonce=nonce)
