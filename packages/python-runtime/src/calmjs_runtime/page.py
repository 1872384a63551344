"""The tags of a page that no template engine of ours renders."""

from __future__ import annotations

from html import escape

from .markup import Html
from .once import RepeatFilter
from .writer import Writer


class Page:
    """Writes each file once over all its calls, so make them in the order of the HTML."""

    def __init__(self, writer: Writer, nonce: object) -> None:
        self._writer = writer
        self._nonce = nonce
        self._repeats = RepeatFilter(writer.request)

    def tags(self, /, *entries: str, nonce: object = None, **options: object) -> Html:
        """The stylesheets, module preloads and scripts of these entries.

        `only` is "css" or "js". Any other keyword is an attribute.
        """
        html = self._writer.tags(entries, self._nonce if nonce is None else nonce, options)
        return Html(self._repeats.filter(html))

    def island(
        self,
        name: str,
        props: object = None,
        fallback: object = "",
        /,
        *,
        nonce: object = None,
        **keywords: object,
    ) -> Html:
        """A component, with `fallback` until it has mounted. That is escaped unless it is `Html`.

        `load` is "now", "idle", "visible" or "never". Any other keyword is a prop.
        """
        page_nonce = self._nonce if nonce is None else nonce
        markup = self._writer.island(name, props, keywords, page_nonce)
        inner = fallback.__html__() if hasattr(fallback, "__html__") else escape(str(fallback))
        return markup.around(inner, self._repeats.filter)

    def url(self, name: str) -> str:
        """The address of a public file, or of an entry's own file."""
        return self._writer.url(name)
