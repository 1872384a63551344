"""npm's files as they may be published: with the registry settings, and with no credential."""

from __future__ import annotations

import re

from .sources import LOCK_FILES, OTHER_MANAGERS_FILES

# A list of what is safe, since a credential can stand under many names.
_PUBLIC_SETTING = re.compile(
    r"(@[^\s:/]+:)?registry|before|min-release-age|engine-strict|ignore-scripts|install-links"
    r"|(legacy|strict)-peer-deps|replace-registry-host|omit-lockfile-registry-resolved"
)
_USER_INFO = re.compile(r"(https?://)[^/\s\"]*@", re.IGNORECASE)


def _public_setting(line: str) -> str:
    key, assigns, value = (part.strip() for part in line.partition("="))
    key = key.strip("\"'")
    if not _PUBLIC_SETTING.fullmatch(key):
        return ""
    quoted = re.match(r"""(["'])(.*?)\1""", value)
    plain = quoted[2] if quoted else re.split(r"[;#]", value)[0].strip()
    address = _USER_INFO.sub(r"\1", plain)
    return f"{key}{assigns}{re.sub(r'[?](?![}]).*', '', address)}\n"


def may_hold_credentials(name: str) -> bool:
    """`name` is a path in an sdist or a wheel. What a package declares is left as it is."""
    is_own_manifest = name in ("package.json", "frontend/package.json")
    has_addresses = name.rpartition("/")[2] in (".npmrc", *LOCK_FILES, *OTHER_MANAGERS_FILES)
    return is_own_manifest or has_addresses


def without_credentials(name: str, content: bytes) -> bytes:
    """The content of the file `name`. Applying this twice changes nothing more."""
    if not may_hold_credentials(name):
        return content
    if not name.endswith(".npmrc"):
        return _USER_INFO.sub(r"\1", content.decode("latin-1")).encode("latin-1")
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    # What follows a section's heading is not among npm's settings.
    settings = re.split(r"(?m)^\s*\[", text)[0]
    return "".join(map(_public_setting, settings.splitlines())).encode()
