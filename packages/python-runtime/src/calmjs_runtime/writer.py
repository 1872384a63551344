"""What each tag writes, whatever the template engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import NamedTuple

from .attributes import attributes_for, parse_attributes
from .catalogs import Catalog, Island
from .errors import SiteError
from .markup import Html, Tag, element, in_order, nonce_text
from .once import take_stylesheets
from .props import encode_props, merge_props

FindCatalog = Callable[[Sequence[str], Sequence[str]], Catalog]
"""Is given the entries and the islands that are wanted."""


def _name(value: object) -> str:
    # Lazy text is a name too. Any other value is reported as a name that nothing has.
    return value if type(value) is str else str(value)


def _is_from_script(request: object) -> bool:
    """Whether the answer will go into a page that is open, as with htmx or Turbo."""
    header = getattr(getattr(request, "headers", None), "get", None)
    return callable(header) and bool(
        header("Sec-Fetch-Dest") == "empty" or header("HX-Request") or header("X-Turbo-Request-Id")
    )


class IslandMarkup(NamedTuple):
    loading: str
    start: str
    end: str

    def around(self, fallback: str) -> Html:
        """The fallback will be removed, and a stylesheet in it may be the page's only one."""
        stylesheets, rest = take_stylesheets(fallback)
        return Html(f"{stylesheets}{self.loading}{self.start}{rest}{self.end}")


class Writer:
    """Serves one page, and looks each name up once. With no `find` it is the stub for tests.

    Each tag writes all that it needs; `once` takes the repeats out.
    """

    def __init__(self, find: FindCatalog | None) -> None:
        self.request: object = None
        self._find = find
        self._entries: dict[str, list[Tag]] = {}
        self._islands: dict[str, Island] = {}
        self._urls: dict[str, str] = {}
        self._openings: dict[tuple[str, object, str], tuple[str, str, str]] = {}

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
        secret = nonce_text(nonce) if tags else ""
        return Html(
            "\n".join(
                element(tag, secret, attributes_for(tag.kind, attributes, tag is tags[-1]))
                for tag in tags
            )
        )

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
        name, load = _name(island), keywords.pop("load", "now")
        if load not in ("now", "idle", "visible"):
            raise SiteError(
                f'the island {name!r}: load={load!r} is not "now", "idle" or "visible". '
                "A prop of that name goes in the dict."
            )
        merged = merge_props(name, props, keywords)
        encoded = encode_props(name, merged)
        if self._find is None:
            return IslandMarkup("", "", "")
        if name not in self._islands:
            self._islands[name] = self._find((), [name]).island(name)
        loader, preloads, files, reserved_props = self._islands[name]
        for prop in reserved_props:
            if prop in merged:
                raise SiteError(
                    f"the island {name!r} would never get the prop {prop}, because its framework "
                    f"keeps that name for itself. Choose another name, such as item_{prop}."
                )
        key = (name, load, nonce_text(nonce))
        if key not in self._openings:
            # An open page may have the files already, and refuses this request's nonce. A morph
            # would also turn one kind of preload into the other, which the browser then fetches.
            is_preloaded = load == "now" and not _is_from_script(self.request)
            tags = [loader, *preloads] if is_preloaded else [loader]
            self._openings[key] = (
                # With no white space, which would show in the middle of a sentence.
                "".join(element(tag, key[2]) for tag in tags),
                f'<calmjs-island name="{escape(name)}" load="{load}" props="',
                f'" files="{files}">',
            )
        loading, before, after = self._openings[key]
        return IslandMarkup(loading, f"{before}{escape(encoded)}{after}", "</calmjs-island>")
