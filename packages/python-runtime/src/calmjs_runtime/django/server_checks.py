"""System checks of what server rendering needs."""

from __future__ import annotations

from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core import checks

from ..dev_server import DEV_FILE
from ..errors import SiteError
from ..ssr.node import GET_NODE, NO_NODE, find_node
from .site import current_site, is_stubbed
from .storage import is_local


def _bundle_in_use() -> Path | None:
    """The server's bundle is not collected, so it is in the output folder for either manifest."""
    site = current_site()
    try:
        # A remote storage is not asked, or every management command would wait for it.
        build = site._read() if is_local() else site._read_folder()
    except SiteError:
        return None  # The site's own checks report that.
    server = build.manifest.server
    return site.folder / server.file if server else None


def _faults() -> list[tuple[str, str]]:
    is_served = apps.is_installed("django.contrib.staticfiles") and not is_stubbed()
    bundle = _bundle_in_use() if is_served else None
    if bundle is None:
        return []
    faults = [] if find_node() else [(NO_NODE, GET_NODE)]
    is_dev = settings.DEBUG and (current_site().folder / DEV_FILE).is_file()
    if not bundle.is_file() and not is_dev:
        hint = f"Run `calmjs build` and collectstatic, and deploy the folder {bundle.parent} too."
        faults.append((f"The server's bundle {bundle} is missing.", hint))
    return faults


def check_server_rendering(**_: object) -> list[checks.CheckMessage]:
    # These are no errors, which would stop `migrate` on a machine that serves no pages.
    return [checks.Warning(message, hint, id="calmjs.W004") for message, hint in _faults()]


def check_deployed_rendering(**_: object) -> list[checks.CheckMessage]:
    return [checks.Error(message, hint, id="calmjs.E007") for message, hint in _faults()]
