"""Each file once a page.

A tag cannot know where its output will go: into the page, an e-mail, a cache or nowhere. So it
writes all that it needs, and the repeats are taken out of the HTML that is really put together.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .fragments import fragment_of
from .html_tokenizer import MARKED_ELEMENT, Token, Tokenizer, attributes_of
from .markup import MARK

_INERT = ("noscript", "template")
_PRELOADED = {"modulepreload": "module", "preload": "stylesheet"}
_READ_AFTER = 2**16
_ISLAND_START = "<calmjs-island "
# A script selects a part of a page by its id, or else takes its <main>. Where one of these is only
# text, a browser is sent a module that it has, and does not run it again.
_SIGNS_OF_PART = ("id=", "<main")
_SIGNS_OF_SELECTING = ("hx-", "htmx", "<turbo-frame")
_REPEATABLE = ("module", "data")
_WITHOUT_SCRIPT = re.compile(f'{_ISLAND_START}name="[^"]*" load="never"')


class _Load(NamedTuple):
    """What one of our elements brings to the page."""

    kind: str
    """Its `rel` or `type`, "classic", or "data" if it names no file."""
    source: str
    media: str = "all"


def _load_of(element: str) -> _Load:
    # A <template> names no file, and its data may be long.
    return _Load("data", element) if element.startswith("<template") else _parse_load(element)


@lru_cache(maxsize=256)
def _parse_load(element: str) -> _Load:
    attributes = attributes_of(element)
    url = attributes.get("href") or attributes.get("src")
    if not url:
        return _Load("data", element)
    kind = attributes.get("rel") or attributes.get("type") or "classic"
    media = "disabled" if "disabled" in attributes else attributes.get("media") or "all"
    return _Load(kind, url, media)


class _Scope(NamedTuple):
    """What counts as loaded at one place of the page."""

    of_tree: set[_Load]
    """Stylesheets and data, which serve only the document or the shadow root that they are in."""
    scripts: set[_Load]
    shortened_runs: dict[str, list[tuple[str, _Load]]]
    """The elements of each run that may be written when it comes again."""

    def copy(self) -> _Scope:
        return _Scope(set(self.of_tree), set(self.scripts), {})

    def add(self, load: _Load) -> bool:
        """Notes the load, and tells whether it is new."""
        # A stylesheet for print does not stand in for the same one on the screen.
        equals = (load, load._replace(media="all"))
        if load.kind in _PRELOADED:
            equals = (load, _Load(_PRELOADED[load.kind], load.source))
        if any(it in self.of_tree or it in self.scripts for it in equals):
            return False
        (self.of_tree if load.kind in ("stylesheet", "data") else self.scripts).add(load)
        return True


class RepeatFilter:
    """Takes a page piece by piece, and gives each piece back without what the page has already."""

    def __init__(self, request: object = None) -> None:
        self._fragment = fragment_of(request)
        names_a_part = self._fragment is not None and any(self._fragment)
        self._tokenizer = Tokenizer(None if names_a_part else _INERT)
        self._unread: list[str] = []
        self._unread_length = 0
        self._scopes = [_Scope(set(), set(), {})]
        self._open_inert: list[str] = []
        self._head: _Scope | None = None
        self._in_part: set[_Load] = set()
        """What islands have loaded since the last place where a selected part may start."""
        self._may_be_selected = False
        """Whether the page shows that its site uses htmx or Turbo Frames."""

    def filter(self, piece: str) -> str:
        self._unread.append(piece)
        self._unread_length += len(piece)
        # Other pieces are read only in batches, to know what our next element stands in.
        if MARK not in piece and self._unread_length < _READ_AFTER + len(self._tokenizer.unread):
            return piece
        html = "".join(self._unread)
        self._unread.clear()
        self._unread_length = 0
        self._may_be_selected |= any(sign in html for sign in _SIGNS_OF_SELECTING)

        parts: list[str] = []
        position = len(html) - len(piece)
        searched = 0
        for token in self._tokenizer.feed(html):
            if token.kind != "ours":
                self._follow(token)
                continue
            end = token.start + len(token.text)
            is_of_island = html.startswith(_ISLAND_START, end)
            if is_of_island:
                self._look_for_part(html, searched, token.start)
                searched = end
            if self._fragment and _WITHOUT_SCRIPT.match(html, end):
                kept = self._keep_once_a_part(token.text)
            else:
                kept = self._shorten(token.text, is_of_island)
            # What began in an earlier piece has been sent, so its rest must follow.
            if token.start >= position:
                parts += (html[position : token.start], kept)
                position = end
        self._look_for_part(html, searched, len(html))
        return "".join(parts) + html[position:]

    def filter_bytes(self, piece: bytes) -> bytes:
        # Latin-1 gives any bytes back as they were, and all markup is ASCII.
        return self.filter(piece.decode("latin-1")).encode("latin-1")

    def _look_for_part(self, html: str, start: int, end: int) -> None:
        if self._in_part and any(html.find(sign, start, end) >= 0 for sign in _SIGNS_OF_PART):
            self._in_part.clear()

    def _shorten(self, run: str, is_of_island: bool) -> str:
        scope = self._scopes[-1]
        candidates = scope.shortened_runs.get(run)
        is_new_run = candidates is None
        if candidates is None:
            candidates = [(element, _load_of(element)) for element in MARKED_ELEMENT.findall(run)]
            scope.shortened_runs[run] = [it for it in candidates if it[1].kind in _REPEATABLE]
        kept = []
        for element, load in candidates:
            is_new = is_new_run and scope.add(load)
            is_repeated = load.kind in _REPEATABLE and self._repeats(load, is_of_island)
            if is_new or is_repeated:
                kept.append(element)
        return ("\n" if "\n" in run else "").join(kept)

    def _keep_once_a_part(self, run: str) -> str:
        """For the stylesheets of an island that has no loader to fetch them for a selected part."""
        kept = []
        for element in MARKED_ELEMENT.findall(run):
            load = _load_of(element)
            if self._scopes[-1].add(load) or load not in self._in_part:
                kept.append(element)
            self._in_part.add(load)
        return "".join(kept)

    def _repeats(self, load: _Load, is_of_island: bool) -> bool:
        """Whether a module or data stays, so that a script can keep this part of the page alone."""
        if self._fragment:
            return True
        # A cache may give this page to a script too, and an island is nothing without its loader.
        if not (is_of_island and self._may_be_selected) or load in self._in_part:
            return False
        self._in_part.add(load)
        return True

    def _follow(self, tag: Token) -> None:
        if tag.name in _INERT:
            self._follow_inert(tag)
        elif tag.kind == "start" and not self._open_inert:
            if tag.name == "body" and self._head is None:
                self._head = self._scopes[0].copy()
            if self._starts_kept_part(tag):
                # The open page has a head like this one, but what came after that is thrown away.
                self._scopes[0] = self._head.copy() if self._head else _Scope(set(), set(), {})

    def _follow_inert(self, tag: Token) -> None:
        outer = self._scopes[-1]
        if tag.kind == "start":
            mode = attributes_of(tag.text).get("shadowrootmode", "").lower()
            is_shadow_root = tag.name == "template" and mode in ("open", "closed")
            # A shadow root has stylesheets of its own, and shares the page's scripts. What is in
            # another <template> or a <noscript> may never load, so it counts only in there.
            self._scopes.append(
                _Scope(set(), outer.scripts, {}) if is_shadow_root else outer.copy()
            )
            self._open_inert.append(tag.name)
        elif self._open_inert[-1:] == [tag.name]:
            self._scopes.pop()
            self._open_inert.pop()

    def _starts_kept_part(self, tag: Token) -> bool:
        if self._fragment is None:
            return False
        # When htmx is sent a whole page, it is meant to select the target's counterpart from it.
        target_id = self._fragment.target_id if self._head else ""
        kept_id = self._fragment.frame_id or target_id
        if not kept_id or kept_id not in tag.text:
            return False
        return attributes_of(tag.text).get("id") == kept_id


def _names_a_file_twice(html: str) -> bool:
    sources = set()
    for element in MARKED_ELEMENT.finditer(html):
        source = _load_of(element[0]).source
        if source in sources:
            return True
        sources.add(source)
    return False


def without_repeats(page: str, request: object = None) -> str:
    """The same object, if no file of ours comes twice."""
    if MARK in page and _names_a_file_twice(page):
        return RepeatFilter(request).filter(page)
    return page


def take_lasting_elements(html: str) -> tuple[str, str]:
    """Our stylesheets and data elements, which are needed for good, and the HTML without them.

    Those in a `<template>` or a `<noscript>` stay where they are.
    """
    if MARK not in html:
        return "", html
    taken: list[str] = []
    rest: list[str] = []
    position = depth = 0
    for token in Tokenizer(_INERT).feed(html):
        if token.name in _INERT:
            depth = depth + 1 if token.kind == "start" else max(depth - 1, 0)
        elif token.kind == "ours" and depth == 0:
            rest.append(html[position : token.start])
            position = token.start + len(token.text)
            for element in MARKED_ELEMENT.findall(token.text):
                is_lasting = _load_of(element).kind in ("stylesheet", "data")
                (taken if is_lasting else rest).append(element)
    return "".join(taken), "".join(rest) + html[position:]
