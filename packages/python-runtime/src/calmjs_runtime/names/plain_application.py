"""The routes and translations that a `Site` is given."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from gettext import NullTranslations
from typing import Optional, Union

from .listed_urls import ListedUrls
from .messages import Messages
from .page_data import Uses
from .routes import Urls

Translations = Union[NullTranslations, Callable[..., Optional[NullTranslations]], None]
"""Those of every page, or a function that is given the request and returns that page's."""


class PlainApplication:
    def __init__(self, urls: Mapping[str, str] | None, translations: Translations) -> None:
        self._urls = ListedUrls(urls or {})
        self._translations = translations

    def urls(self, request: object, uses: Uses) -> Urls:
        return self._urls

    def language(self) -> Hashable:
        return None

    def messages(self, request: object) -> Messages:
        chosen = self._translations
        return Messages(chosen(request) if callable(chosen) else chosen)
