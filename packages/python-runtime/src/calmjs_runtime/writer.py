"""What each tag writes, whatever the template engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape

from .attributes import attributes_for, parse_attributes
from .catalogs import Catalog, Island
from .errors import SiteError
from .fragments import fragment_of
from .island_markup import IslandMarkup, Placement
from .markup import Html, Tag, element, in_order, nonce_text
from .names.page_data import Application, PageData, Uses, page_data
from .props import encode_props, merge_props
from .ssr.page import Job, Server, ServerPage

FindCatalog = Callable[[Sequence[str], Sequence[str]], Catalog]
"""Is given the entries and the islands that are wanted."""

_NO_DATA = PageData()


def _name(value: object) -> str:
    # Lazy text is a name too. Any other value is reported as a name that nothing has.
    return value if type(value) is str else str(value)


class Writer:
    """Serves one page, and looks each name up once. With no `find` it is the stub for tests.

    Each tag writes all that it needs; `once` takes the repeats out.
    """

    def __init__(self, find: FindCatalog | None, server: Server, application: Application) -> None:
        self.request: object = None
        self.is_cached = False
        """Whether the HTML will also answer other requests, of any kind."""
        self._find = find
        self._application = application
        self._entries: dict[str, list[Tag]] = {}
        self._entry_uses: dict[str, Uses | None] = {}
        self._data: dict[tuple[Uses, object], PageData] = {}
        self._islands: dict[str, Island] = {}
        self._urls: dict[str, str] = {}
        self._placements: dict[tuple[str, str, str], Placement] = {}
        self._server = server
        self._server_pages: dict[object, ServerPage] = {}

    def _page_data(self, uses: Uses | None) -> PageData:
        if uses is None:
            return _NO_DATA
        # A view may render an e-mail in one language, and then its page in another.
        key = (uses, self._application.language())
        if key not in self._data:
            self._data[key] = page_data(uses, self._application, self.request)
        return self._data[key]

    def tags(self, entries: Sequence[object], nonce: object, options: Mapping[str, object]) -> Html:
        """`options` are `only` and the attributes."""
        only = options.get("only")
        if only not in (None, "css", "js"):
            raise SiteError(f'only={only!r} means nothing. Write only="css" or only="js".')
        attributes = parse_attributes({key: it for key, it in options.items() if key != "only"})
        if self._find is None:
            return Html()
        names = [*map(_name, entries)]
        if new := [name for name in names if name not in self._entries]:
            catalog = self._find(new, ())
            self._entries.update({name: catalog.entry(name) for name in new})
            self._entry_uses.update({name: catalog.entry_uses(name) for name in new})
        tags = in_order(
            tag
            for name in names
            for tag in self._entries[name]
            if only is None or (only == "css") == (tag.kind == "stylesheet")
        )
        if "async" in attributes and sum(tag.kind == "script" for tag in tags) > 1:
            raise SiteError(
                f"with async, the classic scripts of {', '.join(names)} would run in any order. "
                "Write defer instead."
            )
        written_nonce = nonce_text(nonce) if tags else ""
        elements = [
            element(tag, written_nonce, attributes_for(tag.kind, attributes, tag is tags[-1]))
            for tag in tags
        ]
        # The data comes first, since a script with `async` may run as soon as it is parsed.
        used = [] if only == "css" else [self._entry_uses[name] for name in dict.fromkeys(names)]
        data = [self._page_data(uses).html for uses in used if uses]
        return Html("\n".join([*data, *elements]))

    def url(self, file: object) -> str:
        if self._find is None:
            return ""
        name = _name(file)
        if name not in self._urls:
            self._urls[name] = self._find([name], ()).url(name)
        return self._urls[name]

    def island(
        self, island: object, props: object, keywords: dict[str, object], nonce: object
    ) -> IslandMarkup:
        """`keywords` may hold `load`."""
        name = _name(island)
        load = keywords.pop("load", "now")
        if load not in ("now", "idle", "visible", "never"):
            raise SiteError(
                f'the island {name!r}: load={load!r} is not "now", "idle", "visible" or "never". '
                "A prop of that name goes in the dict."
            )
        merged = merge_props(name, props, keywords)
        encoded = encode_props(name, merged)
        if self._find is None:
            return IslandMarkup()
        if name not in self._islands:
            self._islands[name] = self._find((), [name]).island(name)
        found = self._islands[name]
        for prop in found.reserved_props:
            if prop in merged:
                raise SiteError(
                    f"the island {name!r} would never get the prop {prop}, because its framework "
                    f"keeps that name for itself. Choose another name, such as item_{prop}."
                )
        written_nonce = nonce_text(nonce)
        placement = self._placement(name, str(load), written_nonce)
        data = self._page_data(found.uses)
        if found.on_server is None:
            return placement.markup(encoded, data.html)
        job = Job(name, found.on_server, escape(written_nonce), data.json, placement.is_fragment)
        rendered = self._server_page().render(job, encoded)
        lazy = (
            element(found.on_server.stylesheet(it), written_nonce) for it in rendered.stylesheets
        )
        return placement.markup(encoded, data.html, rendered.html, "".join(lazy), rendered.notice)

    def _server_page(self) -> ServerPage:
        # A module may keep a message or a URL in a constant, so each language has its own modules.
        language = self._application.language()
        if language not in self._server_pages:
            self._server_pages[language] = ServerPage(self._server)
        return self._server_pages[language]

    def _placement(self, name: str, load: str, nonce: str) -> Placement:
        key = (name, load, nonce)
        if key not in self._placements:
            island = self._islands[name]
            if load == "never" and island.on_server is None:
                raise SiteError(
                    f'the island {name!r} has load="never", and would never show, because the '
                    "server does not render it. If it is a component, list it under ssr in "
                    "[tool.calmjs], and build again."
                )
            is_fragment = not self.is_cached and fragment_of(self.request) is not None
            self._placements[key] = Placement(name, island, load, nonce, is_fragment)
        return self._placements[key]
