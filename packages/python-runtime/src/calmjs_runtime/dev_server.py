"""Ask a running `calmjs dev` for its entries."""

from __future__ import annotations

import json
import logging
import os
import time
from pathlib import Path
from urllib.parse import urlsplit

from .markup import Tag

DEV_FILE = ".calmjs-dev.json"
_CONNECT_SECONDS = 1
_COMPILE_SECONDS = 30

Stamp = tuple[int, int, int, int]


def stamp(file: Path) -> Stamp | None:
    """Changes whenever the file does, and costs no read."""
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _ask(announcement: bytes) -> dict[str, list[Tag]]:
    # Not urllib, which would go through HTTP_PROXY and follow redirects.
    from http.client import HTTPConnection, HTTPException

    announced = json.loads(announcement)
    if announced["format_version"] != 1:
        raise ValueError("its format is newer than this calmjs-runtime")
    origin = urlsplit(announced["origin"])
    if origin.hostname not in ("127.0.0.1", "::1", "localhost"):
        raise ValueError(f"{origin.geturl()} is not on this machine")
    connection = HTTPConnection(origin.hostname, origin.port or 80, timeout=_CONNECT_SECONDS)
    try:
        connection.connect()
        connection.sock.settimeout(_COMPILE_SECONDS)
        connection.request("GET", "/__calmjs__/entries")
        answer = json.loads(connection.getresponse().read())
    except HTTPException as error:
        raise ValueError(repr(error)) from None
    finally:
        connection.close()
    if answer["token"] != announced["token"]:
        raise ValueError("another server has its port")
    return {
        name: [
            *(Tag("stylesheet", str(url)) for url in entry["styles"]),
            *(Tag("module", str(url)) for url in entry["scripts"]),
        ]
        for name, entry in answer["entries"].items()
    }


class _Announcement:
    def __init__(self, seen: Stamp | None) -> None:
        self.seen = seen
        self.content: bytes | None = None
        self.silent_since: float | None = None
        self.next_try = 0.0


class DevServer:
    def __init__(self, folder: Path) -> None:
        self._file = folder / DEV_FILE
        self._known = _Announcement(None)

    def entries(self) -> dict[str, list[Tag]] | None:
        """None unless it is running."""
        seen = stamp(self._file)
        if seen is None:
            return None
        known = self._known
        if known.seen != seen:
            known = self._known = _Announcement(seen)
        asked = time.monotonic()
        if asked < known.next_try:
            return None
        try:
            if known.content is None:
                known.content = self._file.read_bytes()
            entries = _ask(known.content)
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            if known.silent_since is None:
                known.silent_since = asked
                logging.getLogger("calmjs").warning(
                    "the `calmjs dev` of %s does not answer (%s); using the last build",
                    self._file,
                    error,
                )
            # A server that is restarting is found at once, and a dead one is soon left alone.
            now = time.monotonic()
            known.next_try = now + min((now - known.silent_since) / 4, 60)
            return None
        known.silent_since = None
        return entries
