"""Finds the tags of a page as the tokenizer of the HTML standard does, and changes nothing.

Python's `html.parser` will not do. It takes longer than the page took to render, and what it
counts as text, in a `<textarea>` or after `<!--` in a script, differs between patch releases.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from html import unescape
from typing import Literal, NamedTuple

from .markup import MARK

_FLAGS = re.ASCII | re.DOTALL
_SPACE = r"\t\n\f\r "
_NAME_END = rf"(?=[{_SPACE}/>])"

# Each piece of the grammar can match in only one way, so a tag with no end is given up quickly.
_ATTRIBUTE_NAME = rf"[^{_SPACE}/>][^{_SPACE}/>=]*(?=[{_SPACE}/>=])"
_VALUE = rf""""[^"]*"|'[^']*'|[^{_SPACE}>"'][^{_SPACE}>]*(?=[{_SPACE}>])|(?=>)"""
_EQUALS = rf"[{_SPACE}]*=[{_SPACE}]*"
_ATTRIBUTES = rf"(?:[{_SPACE}/]*{_ATTRIBUTE_NAME}(?:{_EQUALS}(?:{_VALUE})|(?![{_SPACE}]*=)))*"
_TAG_NAME = rf"[a-zA-Z][^{_SPACE}/>]*{_NAME_END}"
_TAG_END = rf"[{_SPACE}/]*>"
_COMMENT = r"<!--(?:-?>|.*?--!?>)"
_DECLARATION = r"<(?:!(?!--)|\?|/(?![a-zA-Z]))[^>]*>"
_TEXT = r"[^<]+|<(?=[^a-zA-Z!?/])"

_ATTRIBUTE = re.compile(rf"({_ATTRIBUTE_NAME})(?:{_EQUALS}({_VALUE}))?", _FLAGS)
_TAG = re.compile(rf"<(/?)({_TAG_NAME}){_ATTRIBUTES}({_TAG_END})", _FLAGS)

# We wrote these ourselves, with every value escaped.
_MARKED_END = rf"[^<>]*>(?<= {MARK}>)"
_MARKED = (
    rf"<(?:link {_MARKED_END}"
    rf"|script {_MARKED_END}[^<]*</script>"
    rf"|template {_MARKED_END}</template>)"
)
MARKED_ELEMENT = re.compile(_MARKED)
_MARKED_RUN = re.compile(rf"{_MARKED}(?:\n?{_MARKED})*")

_TEXT_ELEMENTS = {
    name: re.compile(f"</(?i:{name}){_NAME_END}", _FLAGS)
    for name in ("iframe", "noembed", "noframes", "style", "textarea", "title", "xmp")
}
_FOREIGN_ELEMENTS = ("math", "svg")
_SCRIPT_SIGN = re.compile(rf"<!(?=--)|-->|</?(?i:script){_NAME_END}", _FLAGS)
_ALWAYS_READ = (*_TEXT_ELEMENTS, *_FOREIGN_ELEMENTS, "link", "plaintext", "script", "template")


class Token(NamedTuple):
    """A tag, or a run of elements of ours that stand side by side."""

    kind: Literal["start", "end", "ours"]
    name: str
    text: str
    start: int
    """Its place in the piece that completed it. This is negative if it began in an earlier one."""


def attributes_of(element: str) -> dict[str, str]:
    """The attributes of the tag that the text starts with. The first of each name counts."""
    tag = _TAG.match(element)
    attributes: dict[str, str] = {}
    for name, value in _ATTRIBUTE.findall(element, tag.end(2), tag.end()) if tag else ():
        is_quoted = value.startswith(('"', "'"))
        attributes.setdefault(name.lower(), unescape(value[1:-1] if is_quoted else value))
    return attributes


def _end_of_script(html: str, start: int) -> int | None:
    """After `<!--` and then `<script>`, the next `</script>` is text."""
    state = "plain"
    for match in _SCRIPT_SIGN.finditer(html, start):
        sign = match[0].lower()
        if sign == "</script":
            if state != "nested":
                return match.start()
            state = "escaped"
        elif sign == "-->":
            state = "plain"
        elif sign == "<!" and state == "plain":
            state = "escaped"
        elif sign == "<script" and state == "escaped":
            state = "nested"
    return None


def _end_of_text(name: str, html: str, start: int) -> int | None:
    """Where the text that a start tag opens ends, or None if the HTML ends first."""
    if name == "script":
        return _end_of_script(html, start)
    if name == "plaintext":
        return None
    if name not in _TEXT_ELEMENTS:
        return start
    end_tag = _TEXT_ELEMENTS[name].search(html, start)
    return end_tag.start() if end_tag else None


@cache
def _skipper(names: tuple[str, ...] | None) -> re.Pattern[str]:
    """Matches a stretch with none of the wanted tags, which is much quicker than reading each."""
    choices = [_TEXT, _COMMENT, _DECLARATION]
    if names is not None:
        wanted = "|".join((*_ALWAYS_READ, *names))
        choices.insert(1, rf"</?(?!(?i:{wanted}){_NAME_END}){_TAG_NAME}{_ATTRIBUTES}{_TAG_END}")
    # The limit bounds the memory that the pattern takes.
    return re.compile(f"(?:{'|'.join(choices)}){{1,200}}", _FLAGS)


class Tokenizer:
    """Takes a page in pieces. It reports at least the tags of these names, or with None, all."""

    def __init__(self, names: tuple[str, ...] | None) -> None:
        self._skip = _skipper(names).match
        self._foreign_depth = 0
        self.unread = ""
        """The tag, comment or text element that the last piece ended in."""

    def feed(self, piece: str) -> Iterator[Token]:
        offset = len(self.unread)
        html = self.unread + piece
        position = 0
        run = ""
        while True:
            # Each row of a list has the same run, and comparing is quicker than matching.
            if run and html.startswith(run, position):
                yield Token("ours", "", run, position - offset)
                position += len(run)
            elif new_run := _MARKED_RUN.match(html, position):
                run = new_run[0]
                yield Token("ours", "", run, position - offset)
                position += len(run)
            elif skipped := self._skip(html, position):
                position = skipped.end()
            elif (tag := _TAG.match(html, position)) and (end := self._pass(tag)):
                kind: Literal["start", "end"] = "end" if tag[1] else "start"
                yield Token(kind, tag[2].lower(), tag[0], position - offset)
                position = end
            else:
                break
        self.unread = html[position:]

    def _pass(self, tag: re.Match[str]) -> int | None:
        """Where markup goes on after a tag."""
        is_end_tag = bool(tag[1])
        name = tag[2].lower()
        is_foreign = self._foreign_depth > 0 or name in _FOREIGN_ELEMENTS
        if is_foreign and tag[3].endswith("/>"):
            # Only in SVG and MathML does a tag such as <title/> close itself.
            return tag.end()
        if name in _FOREIGN_ELEMENTS:
            self._foreign_depth = max(self._foreign_depth + (-1 if is_end_tag else 1), 0)
        return tag.end() if is_end_tag else _end_of_text(name, tag.string, tag.end())
