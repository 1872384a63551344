"""An entry in the `Media` of a form, a widget or an admin."""

from __future__ import annotations

from functools import cache

from django.forms import Media

from .pages import tags


class Entry:
    """Goes in `Media.js` or `Media.css`, and takes the arguments of `{% calmjs %}`.

    The build is not read until the media is rendered.
    """

    def __init__(self, name: str, /, **options: object) -> None:
        self._name = name
        self._options = options

    def __html__(self) -> str:
        return tags(self._name, **self._options)

    __str__ = __html__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Entry):
            return NotImplemented
        return (self._name, self._options) == (other._name, other._options)

    def __hash__(self) -> int:
        return hash(self._name)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._options.items())
        return f"Entry({self._name!r}{options})"


def _as_stylesheet(item: object, medium: str) -> object:
    if not isinstance(item, Entry):
        return item
    media = None if medium == "all" else medium
    return Entry(item._name, **{"only": "css", "media": media, **item._options})


@cache
def tell_entries_their_medium() -> None:
    """Django renders an object in `Media.css` without the key that it is listed under."""
    usual = Media.render_css

    def render_css(self: Media, **options: object) -> object:
        listed = self._css
        if any(isinstance(it, Entry) for items in listed.values() for it in items):
            css = {key: [_as_stylesheet(it, key) for it in items] for key, items in listed.items()}
            return usual(Media(css=css), **options)
        return usual(self, **options)

    Media.render_css = render_css
