"""One Node.js process that runs a bundle. docs/internals/server-rendering.md has its protocol."""

from __future__ import annotations

import json
import os
import time
import weakref
from collections.abc import Callable
from typing import NamedTuple

from .node import GET_NODE, NO_NODE, find_node, node_environment
from .pipes import open_pipes

_START_SECONDS = 15
# V8 would let its space for new objects grow to several times this, for no gain in speed.
_NODE_FLAGS = ("--max-semi-space-size=4",)
_ANSWERS = ("html", "error", "ready")


class RenderError(Exception):
    """An island has no HTML. The message says why."""


class RenderTimeout(RenderError):
    pass


class Message(NamedTuple):
    kind: str
    """One of "ready", "html", "error", or the level of something that was printed."""
    text: str
    stylesheets: list[str]


Log = Callable[[Message], None]
"""Is given what the renderer has printed."""


class Renderer:
    """Answers one request at a time. Its process ends with this object, or with `close`."""

    def __init__(self, bundle: str, log: Log) -> None:
        node = find_node()
        if node is None:
            raise RenderError(f"{NO_NODE} {GET_NODE}")
        if not os.path.isfile(bundle):
            raise RenderError(
                f"the server's bundle {bundle} is missing. Deploy its folder with the application."
            )
        self.bundle = bundle
        # This mark starts each message, so nothing that a component prints can pass for one.
        mark = os.urandom(12).hex()
        self._mark = mark.encode()
        self._received = bytearray()
        try:
            self._pipes = open_pipes([node, *_NODE_FLAGS, bundle, mark], node_environment(node))
        except OSError as error:
            raise RenderError(f"cannot start {node}: {error}") from None
        self._close = weakref.finalize(self, self._pipes.close)
        self.ask(b"", _START_SECONDS, log)

    def close(self) -> None:
        self._close()

    @property
    def is_running(self) -> bool:
        return self._close.alive and self._pipes.process.poll() is None

    def ask(self, request: bytes, seconds: float, log: Log) -> Message:
        """Sends a request, and gives the next message that is not something printed."""
        deadline = time.monotonic() + seconds
        try:
            self._pipes.write(request, deadline)
            while (message := self._next_message(deadline, log)).kind not in _ANSWERS:
                log(message)
            return message
        except TimeoutError:
            self.close()
            raise RenderTimeout(f"it was cut off after {seconds:g} seconds") from None
        except EOFError:
            self.close()
            status = self._pipes.process.returncode
            last_output = self._received.decode(errors="replace").rstrip()
            reason = f"Node.js ended with status {status}\n{last_output}"
            raise RenderError(reason.strip()) from None
        except BaseException:
            # The answer is still to come, and the next request would take it for its own.
            self.close()
            raise

    def _next_message(self, deadline: float, log: Log) -> Message:
        received = self._received
        start = self._find(self._mark, 0, deadline)
        if start > 0:
            log(Message("warning", received[:start].decode(errors="replace").rstrip(), []))
        header_start = start + len(self._mark)
        text_start = self._find(b"\n", header_start, deadline) + 1
        kind, length, *stylesheets = json.loads(received[header_start:text_start].decode())
        end = text_start + length
        while len(received) < end:
            received += self._pipes.read(deadline)
        text = received[text_start:end].decode(errors="replace")
        del received[:end]
        return Message(kind, text, stylesheets)

    def _find(self, wanted: bytes, start: int, deadline: float) -> int:
        """Reads until these bytes have come, and gives their position."""
        while (position := self._received.find(wanted, start)) < 0:
            start = max(start, len(self._received) - len(wanted))
            self._received += self._pipes.read(deadline)
        return position
