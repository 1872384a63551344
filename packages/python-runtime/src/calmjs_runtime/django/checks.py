"""System checks of the site. Those of one-file artifacts are their finder's."""

from __future__ import annotations

from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core import checks

from ..dev_server import DEV_FILE
from ..errors import SiteError
from ..manifest import MANIFEST_FILE
from ..markup import integrity_of
from .finders import expects_site
from .site import PREFIX, current_site, is_stubbed
from .storage import is_local, signs_addresses

_REBUILD = "Run `calmjs build --force`."


def _is_collected() -> bool:
    """Whether the site is in STATIC_ROOT, where a storage may have put a hash in its name."""
    if settings.DEBUG or not settings.STATIC_ROOT:
        return False
    return any(Path(settings.STATIC_ROOT, PREFIX).glob("manifest*.json"))


def check_site(**_: object) -> list[checks.CheckMessage]:
    if not apps.is_installed("django.contrib.staticfiles"):
        hint = 'Add "django.contrib.staticfiles" to INSTALLED_APPS.'
        return [checks.Error("Nothing serves or collects the files.", hint, id="calmjs.E003")]
    site = current_site()
    if not site.file(MANIFEST_FILE):
        is_served = settings.DEBUG and (site.folder / DEV_FILE).is_file()
        if is_served or is_stubbed() or _is_collected() or not expects_site():
            return []
        # An error would stop `migrate` and the tests in a fresh clone.
        message = f"The site is not built: there is no {MANIFEST_FILE} in {site.folder}."
        hint = "Run `calmjs build`, or `calmjs dev` while you edit."
        return [checks.Warning(message, hint, id="calmjs.W001")]
    try:
        build = site._read_folder()
    except SiteError as error:
        return [checks.Error(str(error), id="calmjs.E004")]
    needed = {*build.hashes, *build.manifest.files()}
    missing = ", ".join(sorted(name for name in needed if not (site.folder / name).is_file()))
    if missing:
        return [checks.Error(f"{site.folder} lacks {missing}.", _REBUILD, id="calmjs.E004")]
    return []


def _build_errors() -> list[checks.CheckMessage]:
    try:
        build = current_site()._read_folder()
        changed = sorted(
            name
            for name, integrity in build.hashes.items()
            if integrity.startswith("sha384-") and integrity != integrity_of(build.content(name))
        )
    except SiteError as error:
        return [checks.Error(str(error), id="calmjs.E005")]
    if not changed:
        return []
    message = f"Browsers will refuse what has changed since the build: {', '.join(changed)}."
    hint = f"{_REBUILD} Let no other tool edit the output folder."
    return [checks.Error(message, hint, id="calmjs.E005")]


def _storage_errors() -> list[checks.CheckMessage]:
    if not settings.STATIC_URL or not signs_addresses(f"{PREFIX}assets/"):
        return []
    message = (
        "The storage of static files signs its addresses, but one built file loads another "
        "with no signature."
    )
    hint = (
        'Make the static files public, and give STORAGES["staticfiles"] the option '
        '"querystring_auth": False, or the like for your storage.'
    )
    return [checks.Error(message, hint, id="calmjs.E006")]


def collection_errors() -> list[checks.CheckMessage]:
    """What would make the site fail in browsers if it were collected now."""
    return [*_build_errors(), *_storage_errors()] if expects_site() else []


def check_deployment(**_: object) -> list[checks.CheckMessage]:
    # A server may have only the collected files, which have no record to compare them with.
    is_elsewhere = _is_collected() or not is_local()
    if is_elsewhere and not current_site().file(MANIFEST_FILE):
        return _storage_errors() if expects_site() else []
    return collection_errors()
