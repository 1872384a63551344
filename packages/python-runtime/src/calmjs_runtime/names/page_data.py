"""The data that a tag sends for the URL names and messages of its scripts."""

from __future__ import annotations

import json
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

from ..markup import MARK
from .messages import Messages
from .routes import Urls

NAMES_ATTRIBUTE = "data-calmjs-names"
# The attribute is in single quotes, which spares escaping the many double ones of JSON.
_ESCAPES = str.maketrans({"&": "&amp;", "'": "&#39;", "<": "&lt;", ">": "&gt;"})


class Uses:
    """What one entry or island names. It is compared by identity, which costs nothing."""

    def __init__(self, urls: Sequence[str], messages: Sequence[str]) -> None:
        self.urls = urls
        self.messages = messages


class Application(Protocol):
    """Where a tag finds the routes and translations of the request that it is rendered for."""

    def urls(self, request: object, uses: Uses) -> Urls: ...

    def messages(self, request: object) -> Messages: ...

    def language(self) -> Hashable:
        """A page's data is looked up again only if this has changed since its last tag."""


class PageData(NamedTuple):
    json: str = ""
    html: str = ""


@lru_cache(maxsize=4096)
def _describe(uses: Uses, urls: Urls | None, messages: Messages | None) -> PageData:
    texts, rules = (messages or Messages(None)).describe(uses.messages)
    routes = {name: urls.routes(name) if urls else [] for name in uses.urls}
    text = json.dumps({"urls": routes, "messages": texts, "rules": rules}, separators=(",", ":"))
    # A <script> would not do: Turbo keeps those of earlier pages, and htmx can drop them.
    attribute = f"{NAMES_ATTRIBUTE}='{text.translate(_ESCAPES)}'"
    return PageData(text, f"<template {attribute} {MARK}></template>")


def page_data(uses: Uses, application: Application, request: object) -> PageData:
    urls = application.urls(request, uses) if uses.urls else None
    messages = application.messages(request) if uses.messages else None
    return _describe(uses, urls, messages)
