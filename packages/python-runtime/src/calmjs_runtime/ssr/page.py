"""The islands of one page, rendered on the server."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from html import escape
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..catalogs import OnServer
from .pool import Pool, Slot
from .renderer import Message, RenderError, RenderTimeout

USUAL_TIMEOUT = 5.0

_LONGEST_TIMEOUT = 3600
# An island that hangs in each row of a list must not hold the page for each of them.
_MOST_TIMEOUTS = 2
_LEVELS = {
    "debug": logging.DEBUG,
    "info": logging.INFO,
    "warning": logging.WARNING,
    "fault": logging.ERROR,
}
_logger = logging.getLogger("calmjs.ssr")
_page_numbers = count()


class Job(NamedTuple):
    """All that rendering an island takes, but for its props."""

    island: str
    on_server: OnServer
    nonce: str
    """It is escaped for an attribute."""
    data: str
    """The JSON of the URLs and messages that the island uses, or nothing."""
    is_fragment: bool
    """Whether the HTML will go into a page that is open."""


class Rendered(NamedTuple):
    html: str | None
    """None if the island has failed."""
    stylesheets: list[str]
    """Those of the lazy imports that the page's islands have made."""
    notice: str = ""
    """HTML that tells the developer of a failure."""


class Server:
    """The server rendering of the site in `folder`. Nothing starts until an island needs it."""

    def __init__(self, folder: Path, timeout: float, debug: bool | Callable[[], bool]) -> None:
        if not isinstance(timeout, (int, float)) or not 0 < timeout <= _LONGEST_TIMEOUT:
            raise ValueError(
                f"the timeout of server rendering is {timeout!r}. "
                f"Give a number of seconds, above 0 and up to {_LONGEST_TIMEOUT}."
            )
        self.folder = str(folder)
        self.timeout = timeout
        self.pool = Pool()
        self._debug = debug

    @property
    def debug(self) -> bool:
        return self._debug() if callable(self._debug) else self._debug


class ServerPage:
    """One page, whose islands share an instance of each module for as long as this object lives."""

    _slot: Slot | None = None

    def __init__(self, server: Server) -> None:
        self._server = server
        self._number = next(_page_numbers)
        self._timeouts: dict[str, int] = {}

    def __del__(self) -> None:
        if self._slot:
            self._slot.ended_pages.append(self._number)

    def render(self, job: Job, props: str) -> Rendered:
        """`props` is JSON. A failure is logged, and never raised."""
        try:
            return self._render(job, props)
        except RenderError as error:
            if isinstance(error, RenderTimeout):
                self._timeouts[job.island] = self._timeouts.get(job.island, 0) + 1
            message = f"the island {job.island!r} was not rendered on the server: {error}"
            _logger.error("%s", message)
            notice = f'<span class="calmjs-error" role="alert">{escape(message)}</span>'
            return Rendered(None, [], notice if self._shows_errors(job) else "")

    def _render(self, job: Job, props: str) -> Rendered:
        if self._timeouts.get(job.island, 0) >= _MOST_TIMEOUTS:
            raise RenderError("it has been cut off twice on this page")
        server = self._server
        bundle = f"{server.folder}/{job.on_server.bundle}"
        base = job.on_server.base
        fields = json.dumps([self._number, job.island, base, job.nonce, job.data, job.is_fragment])
        printed: list[Message] = []
        slot = server.pool.acquire(self._slot)
        self._slot = slot
        try:
            answer = slot.render(bundle, f"{fields},{props}", server.timeout, printed.append)
        finally:
            slot.lock.release()
            # Logging waits until now, since a handler may be slow, or may itself render an island.
            for message in printed:
                self._log(job, message)
        if answer.kind == "error":
            raise RenderError(answer.text)
        return Rendered(answer.text, answer.stylesheets)

    def _shows_errors(self, job: Job) -> bool:
        return job.on_server.is_dev or self._server.debug

    def _log(self, job: Job, message: Message) -> None:
        level = _LEVELS[message.kind]
        if level == logging.INFO and self._shows_errors(job):
            # Python shows nothing below a warning until it is configured to.
            level = logging.WARNING
        _logger.log(level, "%s: %s", job.island, message.text)
