"""Requests by which htmx, Turbo and other scripts fetch HTML for a page that is open."""

from __future__ import annotations

from typing import NamedTuple


class Fragment(NamedTuple):
    """What the script says of the part that it will keep."""

    frame_id: str
    """The Turbo Frame, which is all that is kept."""
    target_id: str
    """The element that htmx will fill."""


def fragment_of(request: object) -> Fragment | None:
    """None if the browser will show the answer as a page of its own."""
    header = getattr(getattr(request, "headers", None), "get", None)
    if not callable(header):
        return None
    signs = ("HX-Request", "Turbo-Frame", "X-Turbo-Request-Id")
    if header("Sec-Fetch-Dest") != "empty" and not any(map(header, signs)):
        return None
    # From version 4, htmx writes the element's name before its id, as in main#results.
    target_id = str(header("HX-Target") or "").rpartition("#")[2]
    return Fragment(str(header("Turbo-Frame") or ""), target_id)
