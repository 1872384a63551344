"""The data that a tag sends for the URL names and messages of its scripts."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple, Protocol

from ..markup import MARK
from .messages import Messages
from .routes import Urls

NAMES_ATTRIBUTE = "data-calmjs-names"


class Uses:
    """What one entry or island names. It is compared by identity, which costs nothing."""

    def __init__(self, urls: Sequence[str], messages: Sequence[str]) -> None:
        self.urls = urls
        self.messages = messages


class Application(Protocol):
    """Where a tag finds the routes and translations of the request that it is rendered for."""

    def urls(self, request: object, uses: Uses) -> Urls: ...

    def messages(self, request: object) -> Messages: ...


class PageData(NamedTuple):
    json: str = ""
    html: str = ""


@lru_cache(maxsize=4096)
def _describe(uses: Uses, urls: Urls | None, messages: Messages | None) -> PageData:
    texts, rules = (messages or Messages(None)).describe(uses.messages)
    routes = {name: urls.routes(name) if urls else [] for name in uses.urls}
    text = json.dumps({"urls": routes, "messages": texts, "rules": rules}, separators=(",", ":"))
    # A <script> would not do: Turbo keeps those of earlier pages, and htmx can drop them.
    return PageData(text, f'<template {NAMES_ATTRIBUTE}="{escape(text)}" {MARK}></template>')


def page_data(uses: Uses | None, application: Application, request: object) -> PageData:
    if uses is None:
        return PageData()
    urls = application.urls(request, uses) if uses.urls else None
    messages = application.messages(request) if uses.messages else None
    return _describe(uses, urls, messages)
