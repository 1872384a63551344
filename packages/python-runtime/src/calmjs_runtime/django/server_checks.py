"""System checks of what server rendering needs."""

from __future__ import annotations

from pathlib import Path

from django.conf import settings
from django.core import checks

from ..dev_server import DEV_FILE
from ..errors import SiteError
from ..manifest import MANIFEST_FILE, Build
from ..ssr.node import GET_NODE, NO_NODE, find_node
from .site import PREFIX, current_site, is_stubbed


def _bundle_in_use() -> Path | None:
    """The server's bundle is not collected, so it is in the output folder for either manifest."""
    folder = current_site().folder
    collected = Path(settings.STATIC_ROOT, PREFIX) if settings.STATIC_ROOT else folder
    is_collected = not settings.DEBUG and (collected / MANIFEST_FILE).is_file()
    source = collected if is_collected else folder
    try:
        server = Build(lambda name: (source / name).read_bytes(), str(source)).manifest.server
    except SiteError:
        return None  # The site's own checks report that.
    return folder / server.file if server else None


def _faults() -> list[tuple[str, str]]:
    bundle = None if is_stubbed() else _bundle_in_use()
    if bundle is None:
        return []
    faults = [] if find_node() else [(NO_NODE, GET_NODE)]
    is_served = settings.DEBUG and (current_site().folder / DEV_FILE).is_file()
    if not bundle.is_file() and not is_served:
        hint = f"Run `calmjs build` and collectstatic, and deploy the folder {bundle.parent} too."
        faults.append((f"The server's bundle {bundle} is missing.", hint))
    return faults


def check_server_rendering(**_: object) -> list[checks.CheckMessage]:
    # These are no errors, which would stop `migrate` on a machine that serves no pages.
    return [checks.Warning(message, hint, id="calmjs.W010") for message, hint in _faults()]


def check_deployed_rendering(**_: object) -> list[checks.CheckMessage]:
    return [checks.Error(message, hint, id="calmjs.E010") for message, hint in _faults()]
