"""Ask a running `calmjs dev` what it has compiled."""

from __future__ import annotations

import json
import logging
import os
import re
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from .errors import SiteError
from .manifest import MALFORMED, Manifest, string, strings

DEV_FILE = ".calmjs-dev.json"
DEV_PREFIX = "dev-"
"""A server writes into the folder whose name is this and its token."""

_STATE_FILE = ".state.json"
_CONNECT_SECONDS = 1
_COMPILE_SECONDS = 30
_HEARTBEAT_SECONDS = 10


class Stamp(NamedTuple):
    """It changes whenever its file does, and costs no read."""

    inode: int
    size: int
    modified_ns: int
    changed_ns: int


def stamp(file: Path) -> Stamp | None:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return Stamp(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


class _Announcement:
    """The file in which a running server says where it is."""

    def __init__(self, content: bytes) -> None:
        announced = json.loads(content)
        if announced["format_version"] != 1:
            raise ValueError("its format is newer than this calmjs-runtime")
        self.origin = string(announced["origin"])
        self.token = string(announced["token"])
        if not re.fullmatch(r"[\w-]+", self.token):
            raise ValueError("its token cannot be the name of a folder")
        self.is_shared = announced.get("shared") is True
        self.address = announced.get("local") or (None if self.is_shared else self.origin)


class Answer:
    """What the server has compiled so far, and the names that it could compile."""

    def __init__(self, content: bytes, server: _Announcement) -> None:
        answer = json.loads(content)
        if answer["token"] != server.token:
            raise ValueError("another server has its port")
        self.origin = server.origin.rstrip("/")
        self.token = server.token
        self.failure = answer.get("failure")
        self.manifest = Manifest({} if self.failure else answer["manifest"])
        names = {} if self.failure else answer["names"]
        self.entry_names = strings(names.get("entries", []))
        self.island_names = strings(names.get("islands", []))


def _fetch(address: str, query: str) -> bytes:
    # urllib would go through HTTP_PROXY and follow redirects.
    from http.client import HTTPConnection, HTTPException

    url = urlsplit(address)
    if url.hostname not in ("127.0.0.1", "::1", "localhost"):
        raise ValueError(f"{address} is not on this machine")
    connection = HTTPConnection(url.hostname, url.port or 80, timeout=_CONNECT_SECONDS)
    try:
        connection.connect()
        connection.sock.settimeout(_COMPILE_SECONDS)
        connection.request("GET", f"/__calmjs__/entries?{query}")
        return connection.getresponse().read()
    except HTTPException as error:
        raise ValueError(repr(error)) from None
    finally:
        connection.close()


class _Client:
    """Asks the server of one announcement, less and less often while it does not answer."""

    def __init__(self, announcement: bytes) -> None:
        self.announcement = announcement
        self.has_warned = False
        self._silent_since: float | None = None
        self._next_try = 0.0

    def ask(self, server: _Announcement, query: str) -> Answer:
        asked = time.monotonic()
        if server.address is None or asked < self._next_try:
            raise ConnectionError("it is not reachable over loopback")
        try:
            answer = Answer(_fetch(server.address, query), server)
        except (OSError, *MALFORMED):
            if self._silent_since is None:
                self._silent_since = asked
            # A server that is restarting is found at once, and a dead one is soon left alone.
            now = time.monotonic()
            self._next_try = now + min((now - self._silent_since) / 4, 60)
            raise
        self._silent_since = None
        return answer


class DevServer:
    def __init__(self, folder: Path) -> None:
        self._file = folder / DEV_FILE
        self._seen: Stamp | None = None
        self._client = _Client(b"")

    def ask(self, entries: Sequence[str], islands: Sequence[str]) -> Answer | None:
        """The server compiles what is named before it answers. With no server, this is None."""
        seen = stamp(self._file)
        if seen is None:
            return None
        query = urlencode({"entry": entries, "island": islands}, doseq=True, errors="replace")
        try:
            if seen != self._seen:
                # A server that shares its folder touches the file, and is still the same one.
                content = self._file.read_bytes()
                if content != self._client.announcement:
                    self._client = _Client(content)
                self._seen = seen
            answer = self._answer(query, seen.modified_ns / 1e9)
        except (OSError, *MALFORMED) as error:
            if not self._client.has_warned:
                self._client.has_warned = True
                logging.getLogger("calmjs").warning(
                    "the `calmjs dev` of %s does not answer (%s); using the last build",
                    self._file,
                    error,
                )
            return None
        self._client.has_warned = False
        if answer.failure:
            raise SiteError(f"`calmjs dev` has nothing to serve: {answer.failure}")
        return answer

    def _answer(self, query: str, touched: float) -> Answer:
        client = self._client
        server = _Announcement(client.announcement)
        try:
            return client.ask(server, query)
        except (OSError, *MALFORMED):
            if not server.is_shared or time.time() - touched >= _HEARTBEAT_SECONDS:
                raise
        # It is alive in another container, and the folder is all that the two have in common.
        state = self._file.with_name(DEV_PREFIX + server.token) / _STATE_FILE
        return Answer(state.read_bytes(), server)
