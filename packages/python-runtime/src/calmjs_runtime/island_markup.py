"""The HTML of an island."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from html import escape
from typing import NamedTuple

from .catalogs import Island
from .markup import MARK, Html, element
from .once import take_lasting_elements

# Pages that have no nonce write the same elements again and again.
_element = lru_cache(maxsize=256)(element)


class IslandMarkup(NamedTuple):
    """The parts of one tag's output. With none of them it is the stub for tests."""

    styled_loading: str = ""
    """This is written for an island that has something to show at once, and `loading` if not."""
    loading: str = ""
    start: str = ""
    end: str = ""
    rendered: str | None = None
    """The server's HTML, which takes the place of a fallback."""

    def around(self, fallback: str, without_repeats: Callable[[str], str] = str) -> Html:
        # The fallback will be removed, and a stylesheet in it may be the page's only one.
        of_fallback, rest = take_lasting_elements(fallback)
        content = rest if self.rendered is None else self.rendered
        files = self.styled_loading if content else self.loading
        # A file that an unused fallback has loaded is not on the page after all.
        if self.rendered is None or MARK not in rest:
            files = without_repeats(files)
        return Html(f"{of_fallback}{files}{self.start}{content}{self.end}")


class Placement:
    """What the tags of one island on a page have in common, for one `load` and one nonce."""

    def __init__(self, name: str, island: Island, load: str, nonce: str, is_fragment: bool) -> None:
        self.is_fragment = is_fragment
        self._has_script = load != "never"
        tags = [island.loader] if self._has_script else []
        # An open page may have the files already, and refuses this request's nonce. A morph
        # would also turn one kind of preload into the other, which the browser then fetches.
        if not is_fragment and load == "now":
            tags += island.preloads
        # These have no white space between them, which would show in the middle of a sentence.
        written = [(tag.kind, _element(tag, nonce)) for tag in tags]
        self._loading = "".join(text for _, text in written)
        self._scripts = "".join(text for kind, text in written if kind != "style preload")
        self._stylesheets = "".join(_element(tag, nonce) for tag in island.stylesheets)
        # The loader then applies the stylesheets at once, with the open page's own nonce.
        self._is_styled_by_loader = is_fragment and bool(nonce) and self._has_script
        self._start = f'<calmjs-island name="{escape(name)}" load="{load}"'
        self._files = island.files if self._has_script else island.stylesheet_files

    def markup(
        self,
        props: str,
        data: str,
        rendered: str | None = None,
        stylesheets: str = "",
        notice: str = "",
    ) -> IslandMarkup:
        """`props` is JSON, and `data` is the element with the island's URLs and messages.

        `stylesheets` are further ones, and `notice` comes first.
        """
        attributes = f' props="{escape(props)}"' if self._has_script else ""
        flag = "" if rendered is None else " ssr"
        links = "" if self._is_styled_by_loader else self._stylesheets + stylesheets
        sent_data = data if self._has_script else ""
        return IslandMarkup(
            links + sent_data + self._scripts,
            sent_data + self._loading,
            f'{notice}{self._start}{attributes} files="{self._files}"{flag}>',
            "</calmjs-island>",
            rendered,
        )
