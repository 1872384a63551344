"""The HTML that loads a file."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from html import escape
from typing import Literal, NamedTuple
from urllib.parse import quote

Kind = Literal["stylesheet", "preload", "module", "script"]

_ELEMENTS: dict[Kind, str] = {
    "stylesheet": '<link rel="stylesheet" href="{}"{}>',
    "preload": '<link rel="modulepreload" href="{}"{}>',
    "module": '<script type="module" src="{}"{}></script>',
    "script": '<script src="{}"{}></script>',
}


class Html(str):
    """Text that template engines do not escape again."""

    def __html__(self) -> Html:
        return self


class Tag(NamedTuple):
    kind: Kind
    url: str
    integrity: str | None = None


def integrity_of(content: bytes) -> str:
    return "sha384-" + base64.b64encode(hashlib.sha384(content).digest()).decode()


def quote_path(path: str) -> str:
    """Spelt as a browser spells a relative import, or the module would run twice."""
    return quote(path, safe="/!$&'()*+,:;=@[]")


class Page:
    """Remembers what a page's earlier tags have loaded."""

    def __init__(self) -> None:
        self._written: set[tuple[Kind, str]] = set()

    def write(self, tags: Iterable[Tag], nonce: object = None) -> Html:
        wanted = list(tags)
        # A module that is run needs no preload, but one that was preloaded has yet to be run.
        self._written.update(("preload", tag.url) for tag in wanted if tag.kind == "module")
        # Django's nonce is made by `str`, and is false until then.
        secret = "" if nonce is None else str(nonce)
        lines = []
        for kind, url, integrity in sorted(wanted, key=lambda tag: [*_ELEMENTS].index(tag.kind)):
            if (kind, url) in self._written:
                continue
            self._written.add((kind, url))
            values = {"integrity": integrity, "nonce": secret}
            more = "".join(f' {name}="{escape(value)}"' for name, value in values.items() if value)
            # Without CORS a browser cannot check the integrity of another origin's file.
            lines.append(_ELEMENTS[kind].format(escape(url), f'{more} crossorigin="anonymous"'))
        return Html("\n".join(lines))
