"""End a build with a message, not a traceback."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import BridgeError


@contextmanager
def exiting_on_error() -> Iterator[None]:
    try:
        yield
    except BridgeError as error:
        raise SystemExit(f"error: {error}") from None
