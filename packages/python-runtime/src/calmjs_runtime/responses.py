"""How the Flask and Starlette integrations serve a built file."""

from __future__ import annotations

import mimetypes
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

from .site import Site, is_immutable

URL_PREFIX = "/calmjs/"
CACHE_FOR_GOOD = "public, max-age=31536000, immutable"

# Browsers refuse these files under any other type, and the table of Windows can be wrong.
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".map": "application/json",
    ".mjs": "text/javascript",
    ".svg": "image/svg+xml",
    ".wasm": "application/wasm",
    ".woff2": "font/woff2",
}


def served_path(site: Site) -> str:
    """The path of the prefix, where a CDN that the prefix names will come for the files."""
    if not site.url_prefix.startswith("/") and not urlsplit(site.url_prefix).netloc:
        raise ValueError(f"url_prefix must start with / or be a whole URL: {site.url_prefix!r}")
    return unquote(urlsplit(site.url_prefix).path)


def media_type(name: str) -> str:
    known = _TYPES.get(PurePosixPath(name).suffix)
    return known or mimetypes.guess_type(name)[0] or "application/octet-stream"


def headers(name: str) -> dict[str, str]:
    lifetime = CACHE_FOR_GOOD if is_immutable(name) else "no-cache"
    return {"Cache-Control": lifetime, "Access-Control-Allow-Origin": "*"}
