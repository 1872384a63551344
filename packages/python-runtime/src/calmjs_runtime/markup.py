"""The HTML that loads a file."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable, Mapping
from html import escape
from typing import Literal, NamedTuple
from urllib.parse import quote

Kind = Literal["stylesheet", "style preload", "preload", "module", "script"]

MARK = "data-calmjs"
"""The last attribute of each element, by which a page's repeated ones are found."""

_ELEMENTS: dict[Kind, str] = {
    "stylesheet": '<link rel="stylesheet" href="{}"{}>',
    "style preload": '<link rel="preload" as="style" href="{}"{}>',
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
    """Quotes as a browser quotes a relative import. A module with two addresses would run twice."""
    return quote(path, safe="/!$&'()*+,:;=@[]")


def nonce_text(nonce: object) -> str:
    # Django's nonce is lazy: it is false until `str` has made it.
    return "" if nonce is None else str(nonce)


def in_order(tags: Iterable[Tag]) -> list[Tag]:
    """Each tag once, with stylesheets first. A module that is run needs no preload."""
    unique = dict.fromkeys(tags)
    modules = {tag.url for tag in unique if tag.kind == "module"}
    needed = (tag for tag in unique if tag.kind != "preload" or tag.url not in modules)
    return sorted(needed, key=lambda tag: [*_ELEMENTS].index(tag.kind))


def element(tag: Tag, nonce: str, attributes: Mapping[str, str | None] | None = None) -> str:
    """An attribute whose value is None is written bare."""
    written = dict(attributes or {})
    if tag.integrity:
        written["integrity"] = tag.integrity
    if nonce:
        written["nonce"] = nonce
    more = "".join(
        f" {name}" if value is None else f' {name}="{escape(value)}"'
        for name, value in written.items()
    )
    # Without CORS a browser cannot check the integrity of another origin's file.
    return _ELEMENTS[tag.kind].format(escape(tag.url), f'{more} crossorigin="anonymous" {MARK}')
