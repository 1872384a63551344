"""An entry in the `Media` of a form, a widget or an admin."""

from __future__ import annotations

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

    def _as_stylesheet(self, medium: str) -> Entry:
        media = None if medium == "all" else medium
        return Entry(self._name, **{"only": "css", "media": media, **self._options})
