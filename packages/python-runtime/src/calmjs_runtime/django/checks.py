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

_REBUILD = "Run `calmjs build --force`."


def _is_collected() -> bool:
    root = settings.STATIC_ROOT
    return bool(root) and not settings.DEBUG and Path(root, PREFIX, MANIFEST_FILE).is_file()


def check_site(**_: object) -> list[checks.CheckMessage]:
    if not apps.is_installed("django.contrib.staticfiles"):
        hint = 'Add "django.contrib.staticfiles" to INSTALLED_APPS.'
        return [checks.Error("Nothing serves or collects the files.", hint, id="calmjs.E003")]
    site = current_site()
    if not site.file(MANIFEST_FILE):
        is_served = settings.DEBUG and (site.folder / DEV_FILE).is_file()
        if is_served or is_stubbed() or _is_collected() or not expects_site():
            return []
        # No error, which would stop `migrate` and the tests in a fresh clone.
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


def check_deployment(**_: object) -> list[checks.CheckMessage]:
    # A server may have only the collected files, which have no record to compare them with.
    if not expects_site() or (_is_collected() and not current_site().file(MANIFEST_FILE)):
        return []
    try:
        build = current_site()._read_folder()
        changed = sorted(
            name
            for name, integrity in build.hashes.items()
            if integrity.startswith("sha384-") and integrity != integrity_of(build.content(name))
        )
    except SiteError as error:
        return [checks.Error(str(error), id="calmjs.E005")]
    if changed:
        message = f"Browsers will refuse what has changed since the build: {', '.join(changed)}."
        return [checks.Error(message, _REBUILD, id="calmjs.E005")]
    return []
