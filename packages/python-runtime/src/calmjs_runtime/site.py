"""A site's output folder, and the tags that load from it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .catalogs import BuildCatalog, Catalog, DevCatalog
from .dev_server import DEV_PREFIX, DevServer, Stamp, stamp
from .installed import RECORD_FILE
from .manifest import MANIFEST_FILE, Build
from .markup import Html, quote_path
from .names.page_data import Application
from .names.plain_application import PlainApplication, Translations
from .page import Page
from .ssr.page import USUAL_TIMEOUT, Server
from .writer import Writer

# This matches dot files and paths that could leave the folder. It also matches the record, which
# tells the version of every Python package.
_PRIVATE = re.compile(rf"(^|/)(\.|/|$)|[\\:\0]|^{re.escape(RECORD_FILE)}", re.IGNORECASE)
_HASHED = re.compile(r"assets/(.*\.)?[0-9a-f]{8,}(\.module)?\.(?!map$)\w+")


def is_immutable(name: str) -> bool:
    """Whether a file of the output folder is named after its content."""
    return _HASHED.fullmatch(name) is not None


def is_dev_file(name: str) -> bool:
    """Whether a file of the output folder is one that `calmjs dev` wrote."""
    return name.lower().startswith(DEV_PREFIX) and "/" in name


class _LoadedBuild(NamedTuple):
    stamps: list[Stamp | None]
    build: Build


class Site:
    """The output of `calmjs build` in `folder`, which is served at `url_prefix`.

    With `dev`, the tags load from `calmjs dev` while that runs. With `reload`, they follow new
    builds; otherwise they keep to the first that they read. With `stub`, for tests, they write
    nothing and need no build.

    The server gives up rendering an island after `ssr_timeout` seconds. With `debug`, or while a
    function given as that answers True, the page shows why an island has failed there.

    `urls` are the paths that scripts can name, as in {"item": "/items/{pk:int}"}. `translations`
    are those of `gettext` or Babel, or a function that is given a page's request and returns them.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        url_prefix: str,
        *,
        dev: bool = True,
        reload: bool = True,
        stub: bool = False,
        debug: bool | Callable[[], bool] = False,
        ssr_timeout: float = USUAL_TIMEOUT,
        urls: Mapping[str, str] | None = None,
        translations: Translations = None,
    ) -> None:
        self.folder = Path(folder).absolute()
        self.url_prefix = url_prefix.rstrip("/") + "/" if url_prefix else ""
        self._stub = stub
        self._server = Server(self.folder, ssr_timeout, debug)
        self._application: Application = PlainApplication(urls, translations)
        self._current_root: Callable[[], str] = lambda: ""
        self._dev = DevServer(self.folder) if dev else None
        self._watched = [self.folder / MANIFEST_FILE, self.folder / RECORD_FILE] if reload else []
        self._loaded: _LoadedBuild | None = None

    def page(self, *, nonce: object = None, request: object = None) -> Page:
        """For a page with several tags, over which each file is written once."""
        writer = self._writer(self._current_root())
        writer.request = request
        return Page(writer, nonce)

    def tags(self, /, *entries: str, nonce: object = None, **options: object) -> Html:
        """`Page.tags`, on a page of its own."""
        return self.page().tags(*entries, nonce=nonce, **options)

    def island(
        self, name: str, props: object = None, fallback: object = "", /, **keywords: object
    ) -> Html:
        """`Page.island`, on a page of its own."""
        return self.page().island(name, props, fallback, **keywords)

    def url(self, name: str) -> str:
        """The address of a public file, or of an entry's own file."""
        return self.page().url(name)

    def file(self, name: str) -> Path | None:
        """The file to serve at `url_prefix + name`, if there is one that may be served."""
        if _PRIVATE.search(name) or (is_dev_file(name) and not self._dev):
            return None
        path = self.folder / name
        return path if os.path.isfile(path) else None

    def _writer(self, root: str = "") -> Writer:
        """`root` is the path under which a proxy or another application has put this one."""
        find = None if self._stub else partial(self._catalog, root)
        return Writer(find, self._server, self._application)

    def _catalog(self, root: str, entries: Sequence[str], islands: Sequence[str]) -> Catalog:
        is_path = self.url_prefix.startswith("/") and not self.url_prefix.startswith("//")
        base = quote_path(root.rstrip("/")) if is_path else ""

        def address(name: str) -> str:
            return base + self._url(name)

        answer = self._dev.ask(entries, islands) if self._dev else None
        return DevCatalog(answer, address) if answer else BuildCatalog(self._build(), address)

    def _read_folder(self) -> Build:
        return Build(lambda name: (self.folder / name).read_bytes(), str(self.folder))

    def _read(self) -> Build:
        return self._read_folder()

    def _build(self) -> Build:
        stamps = [stamp(file) for file in self._watched]
        loaded = self._loaded
        if loaded is None or loaded.stamps != stamps:
            loaded = _LoadedBuild(stamps, self._read())
            self._loaded = loaded
        return loaded.build

    def _url(self, name: str) -> str:
        return self.url_prefix + quote_path(name)
