"""Each file once a page.

A tag cannot know where its output will go: into the page, an e-mail, a cache or nowhere. So it
writes all that it needs, and the repeats are taken out of the HTML that is really put together.
"""

from __future__ import annotations

import re

from .markup import MARK

# These read only what `markup.element` writes, in which every value is escaped and quoted.
_ELEMENT = rf"(?:link|script) [^<>]* {MARK}>(?:</script>)?"
_ELEMENTS = re.compile(f"<{_ELEMENT}")
_STYLESHEETS = re.compile(f'<link rel="stylesheet" [^<>]* {MARK}>')
_ATTRIBUTES = re.compile(r' ([^ =>]+)(?:="([^"]*)")?')
_PARTS = re.compile(
    rf"<(?:(?P<row>{_ELEMENT}(?:\n?<{_ELEMENT})*)"
    r"|(?P<inert>/?(?:template|noscript))(?=[\s>])"
    r"|!--.*?(?:-->|\Z))",
    re.DOTALL,
)
_MAKES_NEEDLESS = {"modulepreload": "module", "preload": "stylesheet"}


class Written:
    """What a page has loaded so far."""

    def __init__(self) -> None:
        # What is in a <template> or <noscript> may never load, so it counts only in there.
        self._scopes: list[set[object]] = [set()]

    def without_repeats(self, html: str) -> str:
        """Takes the page's next piece."""
        return _PARTS.sub(self._replace, html)

    def _replace(self, match: re.Match[str]) -> str:
        text, scopes = match[0], self._scopes
        if match.lastgroup == "row":
            if text in scopes[-1]:
                return ""
            scopes[-1].add(text)
            return ("\n" if "\n" in text else "").join(
                filter(self._is_new, _ELEMENTS.findall(text))
            )
        if match.lastgroup == "inert":
            if text[1] != "/":
                scopes.append(set(scopes[-1]))
            elif len(scopes) > 1:
                scopes.pop()
        return text

    def _is_new(self, element: str) -> bool:
        it, seen = dict(_ATTRIBUTES.findall(element)), self._scopes[-1]
        kind, url = it.get("rel") or it.get("type"), it.get("href") or it.get("src")
        # A stylesheet for print does not stand in for the same one on the screen.
        condition = "disabled" if "disabled" in it else it.get("media") or "all"
        key = (kind, url, condition)
        if {key, (kind, url, "all"), (_MAKES_NEEDLESS.get(kind or "", kind), url, "all")} & seen:
            return False
        seen.add(key)
        return True


def without_repeats(page: str) -> str:
    """The same object, if it has nothing of ours."""
    return Written().without_repeats(page) if MARK in page else page


def take_stylesheets(html: str) -> tuple[str, str]:
    """Our links to stylesheets, and the HTML without them. Those that do not load stay in it."""
    if MARK not in html:
        return "", html
    taken: list[str] = []
    depth = 0

    def take(match: re.Match[str]) -> str:
        nonlocal depth
        text = match[0]
        if match.lastgroup == "inert":
            depth = max(depth - 1, 0) if text[1] == "/" else depth + 1
        elif match.lastgroup == "row" and not depth:
            taken.extend(_STYLESHEETS.findall(text))
            return _STYLESHEETS.sub("", text)
        return text

    rest = _PARTS.sub(take, html)
    return "".join(taken), rest
