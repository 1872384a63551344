"""Tells an `Entry` in `Media.css` its medium.

Django renders an object there without the key that it is listed under.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from functools import wraps

from django.forms import Media

from ..media import Entry


def _for_medium(item: object, medium: str) -> object:
    return item._as_stylesheet(medium) if isinstance(item, Entry) else item


def pass_medium_to_entries() -> None:
    original = Media.render_css

    @wraps(original)
    def render_css(self: Media, **options: object) -> object:
        by_medium = self._css
        if not any(isinstance(item, Entry) for items in by_medium.values() for item in items):
            return original(self, **options)
        css = {
            medium: [_for_medium(item, medium) for item in items]
            for medium, items in by_medium.items()
        }
        return original(Media(css=css), **options)

    Media.render_css = render_css
